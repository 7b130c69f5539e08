import { expect, test } from 'vitest';
import { BaselineMap } from '../../agents/shared/baseline-map.js';
import { CLUTTER, POINT, PROBED, SEEN, SURVEYED } from '../../onboard/map/constants.js';
import { cellCount } from '../../onboard/core/grid.js';
import { Relay } from '../../onboard/index.js';
import type { WorldModel } from '../../onboard/team/world-model.js';
import { distance } from '../../src/core/vector.js';
import { DEFAULT_RADIO } from '../../src/protocol/defaults.js';
import { block, explorer, photographer } from '../support/missions.js';
import { runNodes, standardMission, tower, type Program } from '../support/onboard.js';
import { worldOf } from './probes.js';

test.each([0, 0.3])('each entry arrives once through the station, with a share of %f lost', (lossProbability) => {
  const mission = standardMission({
    fleet: [photographer('a', [-5, 0, 2]), photographer('b', [5, 0, 2])],
    triangles: block([-0.5, -5, 0], [0.5, 5, 9]),
    station: [0, 30, 0.08],
    rules: { radio: { ...DEFAULT_RADIO, lossProbability } },
  });
  const [a, b] = [new BaselineMap(mission.briefing('a')), new BaselineMap(mission.briefing('b'))];
  const relay = new Relay(mission.briefing('gcs'));
  const heard: number[] = [];
  let sent = 0;
  const programs: Record<string, Program> = {
    a(percept) {
      a.update(percept);
      if (sent < 100) a.sendNote(sent++);
      return { messages: a.outgoing(percept) };
    },
    b(percept) {
      heard.push(...b.update(percept).flatMap(({ values }) => [...values]));
      return { messages: b.outgoing(percept) };
    },
    gcs: (percept) => relay.act(percept),
  };
  runNodes(mission, 45, programs);
  expect(mission.linked('a', 'b')).toBe(false);
  expect(heard.sort((x, y) => x - y)).toEqual(Array.from({ length: 100 }, (_, i) => i));
});

test("a log brings its author's status, map, targets and results to a teammate", () => {
  const mission = standardMission({ ...tower(), fleet: [explorer('a', [-17, 0, 9]), photographer('b', [-18, 9, 4])] });
  const [author, reader] = ['a', 'b'].map((name) => worldOf(mission.briefing(name)));
  for (const world of [author, reader]) world.markInspected();
  const blind = { scan: null, keyframes: [], detections: [], cameraFired: false };
  runNodes(mission, 20, {
    a(percept) {
      author.update(percept.timeS < 17 ? percept : { ...percept, ...blind });
      const flight = { position: [-7.5, percept.timeS < 8 ? -4 : 4, 4] } as const;
      return { flight, messages: author.outgoing([4, 5, 6.25], true) };
    },
    b(percept) {
      reader.update({ ...percept, ...blind });
      return { messages: reader.outgoing([0, 0, 0]) };
    },
  });
  const { status } = reader.mates[0];
  expect(status).toMatchObject({ goal: [4, 5, 6.25], stranded: true });
  expect(status.timeS).toBeGreaterThan(18.5);
  expect(distance(status.position, [-7.5, 4, 4])).toBeLessThan(0.1);
  expect(reader.linkSpots).toEqual(expect.arrayContaining([status.position]));

  for (const set of ['occupied', 'inspected'] as const) {
    const words = author.airspace.map.words(set);
    expect(words.some(Boolean)).toBe(true);
    expect(reader.airspace.map.words(set).every((word, i) => word === words[i])).toBe(true);
  }
  const flagsOf = ({ airspace }: WorldModel) =>
    Array.from({ length: cellCount(airspace.grid) }, (_, node) => airspace.flagsOf(node));
  expect(flagsOf(reader)).toEqual(flagsOf(author));
  expect(flagsOf(author).reduce((all, flags) => all | flags) & (SEEN | SURVEYED | PROBED)).toBe(
    SEEN | SURVEYED | PROBED,
  );

  const targetsOf = ({ targets }: WorldModel) => Array.from({ length: targets.count }, (_, id) => targets.at(id));
  const roughly = (values: readonly number[]) => values.map((value) => expect.closeTo(value, 2));
  const told = targetsOf(author);
  expect([POINT, CLUTTER].map((wanted) => told.some(({ kind }) => kind === wanted))).toEqual([true, true]);
  expect(told.some(({ best }) => best > 0 && best < 1)).toBe(true);
  expect(targetsOf(reader)).toEqual(
    told.map(({ normal, knownView, best, ...rest }) => ({
      ...rest,
      normal: roughly(normal),
      knownView: roughly(knownView),
      best: expect.closeTo(best, 2),
    })),
  );
});
