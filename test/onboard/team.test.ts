import { expect, test } from 'vitest';
import { GossipProtocol, Relay } from '../../onboard/team/gossip.js';
import { decodeEntry, encodeEntry } from '../../onboard/team/log-entry.js';
import { DEFAULT_RADIO } from '../../src/protocol/defaults.js';
import { block, photographer } from '../support/missions.js';
import { runNodes, standardMission, type Program } from '../support/onboard.js';

test.each([0, 0.3])('each entry arrives once through the station, with a share of %f lost', (lossProbability) => {
  const mission = standardMission({
    fleet: [photographer('a', [-5, 0, 2]), photographer('b', [5, 0, 2])],
    triangles: block([-0.5, -5, 0], [0.5, 5, 9]),
    station: [0, 30, 0.08],
    rules: { radio: { ...DEFAULT_RADIO, lossProbability } },
  });
  const [a, b] = [new GossipProtocol(mission.briefing('a')), new GossipProtocol(mission.briefing('b'))];
  const relay = new Relay(mission.briefing('gcs'));
  const heard: number[] = [];
  let sent = 0;
  const programs: Record<string, Program> = {
    a(percept) {
      a.receive(percept);
      if (sent < 100) a.publish([sent++]);
      return { messages: a.outgoing() };
    },
    b(percept) {
      heard.push(...b.receive(percept).map(({ body }) => body[0]));
      return { messages: b.outgoing() };
    },
    gcs: (percept) => relay.act(percept),
  };
  runNodes(mission, 45, programs);
  expect(mission.linked('a', 'b')).toBe(false);
  expect(heard.sort((x, y) => x - y)).toEqual(Array.from({ length: 100 }, (_, i) => i));
});

test('a log entry comes back as it was written', () => {
  const status = {
    timeS: 12.3,
    position: [1.5, -2, 3],
    goal: [4, 5, 6.25],
    stationLinked: true,
    stranded: false,
  } as const;
  const target = { key: -77, kind: 1, position: [-9.125, 0, 2], normal: [0, -1, 0], knownView: [1, 0, 0] } as const;
  const results = [{ key: -77, score: 0.625, tried: 1 << 26 }];
  const entry = decodeEntry(
    Int32Array.from(
      encodeEntry(
        status,
        { seen: [3, 4], surveyed: [], probed: [5], occupied: [9], inspected: [11, 2], targets: [target], results },
        [7, -1],
      ),
    ),
  );
  expect(entry).toEqual({
    status,
    seen: Int32Array.of(3, 4),
    surveyed: Int32Array.of(),
    probed: Int32Array.of(5),
    occupied: Int32Array.of(9),
    inspected: Int32Array.of(11, 2),
    targets: [target],
    results,
    notes: Int32Array.of(7, -1),
  });
});
