import { describe, expect, test } from 'vitest';
import type { Commands, Mission } from '../../../src/mission/mission.js';
import { DEFAULT_RADIO } from '../../../src/protocol/defaults.js';
import type { Payload } from '../../../src/protocol/message.js';
import type { RadioSpec } from '../../../src/protocol/specs.js';
import { block, fly, missionOf, photographer } from '../../support/missions.js';

/** A wall hides `b` from `a` and from the station. `relay` is above it and sees all. */
const network = (radio: Partial<RadioSpec> = {}, seed = 0) =>
  missionOf(
    {
      fleet: [photographer('a', [-3, 0, 2]), photographer('b', [3, 0, 2]), photographer('relay', [0, 0, 30])],
      triangles: block([-0.1, -20, 0], [0.1, 20, 10]),
      rules: { radio: { ...DEFAULT_RADIO, ...radio } },
    },
    seed,
  );
const say = (data: Payload, to?: string[]) => ({ messages: [{ topic: 'note', data, to }] });
const hearers = (mission: Mission) => mission.nodeNames.filter((name) => mission.percept(name).messages.length > 0);

/** The times at which messages reach `relay`, when the same commands are given in the first `ticks` ticks. */
function arrivals(mission: Mission, commands: Commands, ticks: number) {
  const times: number[] = [];
  for (let tick = 0; tick < ticks + 50; tick++) {
    mission.tick(tick < ticks ? commands : {});
    times.push(...mission.percept('relay').messages.map(() => mission.timeS));
  }
  return times;
}

test('linked nodes see each other, from the first percept on', () => {
  const mission = network();
  const view = (name: string) => {
    const { neighbors, stationLinked } = mission.percept(name);
    return [neighbors.map((neighbor) => neighbor.name).join(), stationLinked];
  };
  expect(mission.nodeNames.map(view)).toEqual([['relay', true], ['relay', false], ['a,b', true], ['a,relay', true]]); // prettier-ignore
  expect(mission.percept('b').neighbors[0].odometry.position).toEqual([0, 0, 30]);
  fly(mission, 5, { b: { flight: { position: [3, 0, 25] } } });
  expect(view('b')).toEqual(['a,relay', true]);
});

test('a message takes one tick and one hop, to all or to its addressees', () => {
  const mission = network();
  mission.tick({ a: say('héllo') });
  expect(hearers(mission)).toEqual(['relay', 'gcs']);
  expect(mission.percept('gcs').messages).toEqual([{ from: 'a', topic: 'note', data: 'héllo', sentAtS: 0 }]);
  mission.tick({ gcs: say('x', ['a', 'a', 'b', 'gcs']), b: say('unheard', ['a']) });
  expect(hearers(mission)).toEqual(['a']);
  expect(mission.percept('a').messages).toHaveLength(1);
  mission.tick();
  expect(hearers(mission)).toEqual([]);
  expect([mission.bytesSent, mission.status()[0].messageBytes]).toEqual([7, 6]);
});

const counting = (length: number) => Array.from({ length }, (_, i) => i);

test.each(
  [2, 100].flatMap((length) => [
    { length, data: Float32Array.from(counting(length)) },
    { length, data: Buffer.from(counting(length)) },
    { length, data: Int32Array.from([7, ...counting(length)]).subarray(1) },
  ]),
)('a payload of $length numbers is copied when sent, and can be relayed (%#)', ({ length, data }) => {
  const mission = network();
  mission.tick({ a: say(data) });
  data.fill(9);
  const received = mission.percept('relay').messages[0].data as Uint8Array;
  expect([...received]).toEqual(counting(length));
  expect(received.buffer.byteLength).toBe(data.byteLength);
  mission.tick({ relay: say(received) });
  const relayed = mission.percept('b').messages[0].data;
  expect(relayed).toEqual(received);
});

test('a dead drone neither sends, receives nor shows', () => {
  const mission = network();
  const commands = { a: { flight: { position: [0, 0, 2] as const }, ...say('a') }, relay: say('r', ['a']) };
  while (mission.isAlive('a')) mission.tick(commands);
  expect(mission.percept('a')).toMatchObject({ messages: [], neighbors: [], stationLinked: false, cameraFired: false });
  mission.tick(commands);
  expect(hearers(mission)).toEqual([]);
  expect(mission.percept('relay').neighbors.map(({ name }) => name)).toEqual(['b']);
});

describe('optional limits', () => {
  test('range', () => {
    const mission = network({ rangeM: 29 });
    expect(['a', 'b', 'gcs'].map((name) => mission.linked('relay', name))).toEqual([true, true, false]);
  });

  test('delay', () => {
    expect(arrivals(network({ delayS: 0.3 }), { a: say('x') }, 2)).toEqual([0.4, 0.5]);
  });

  test('bandwidth queues messages, large ones too, and drops them past a second of backlog', () => {
    const slow = () => network({ bandwidthBytesPerS: 100 });
    expect(arrivals(slow(), { a: say(new Uint8Array(10)) }, 3)).toEqual([0.1, 0.2, 0.3]);
    expect(arrivals(slow(), { a: say(new Uint8Array(60)) }, 5)).toEqual([0.6, 1.2, 1.8]);
    expect(arrivals(slow(), { a: say(new Uint8Array(300)) }, 1)).toEqual([3]);
  });

  /** Flies `a` into the wall, while `sender` sends `bytes` in every tick. Gives the time of death and of each arrival. */
  function arrivalsFromCrash(radio: Partial<RadioSpec>, bytes: number, sender = 'a') {
    const mission = network(radio);
    const times: number[] = [];
    const tick = (commands: Commands) => {
      mission.tick(commands);
      times.push(...mission.percept('relay').messages.map(() => mission.timeS));
    };
    const message = say(new Uint8Array(bytes));
    const flight = { position: [0, 0, 2] as const };
    while (mission.isAlive('a')) tick(sender === 'a' ? { a: { flight, ...message } } : { a: { flight }, b: message });
    const diedAtS = mission.timeS;
    for (let i = 0; i < 30; i++) tick({});
    return { diedAtS, times };
  }

  test("a crash loses what the drone had yet to transmit, but not another's backlog", () => {
    const slow = { bandwidthBytesPerS: 100 };
    const { diedAtS, times } = arrivalsFromCrash(slow, 20);
    const others = arrivalsFromCrash(slow, 20, 'b').times;
    expect(others.at(-1)).toBeGreaterThan(diedAtS + 0.2);
    expect(times.length).toBeGreaterThan(0);
    expect(times).toEqual(others.filter((timeS) => timeS <= diedAtS));
  });

  test('what a drone transmitted before its crash still arrives', () => {
    const { diedAtS, times } = arrivalsFromCrash({ delayS: 1 }, 1);
    expect(times).toHaveLength(Math.round(10 * diedAtS));
    expect(times.at(-1)).toBeCloseTo(diedAtS + 1);
  });

  test('loss follows the seed', () => {
    const lossy = (seed: number) => arrivals(network({ lossProbability: 0.25 }, seed), { a: say('x') }, 400);
    expect(Math.abs(lossy(1).length - 300)).toBeLessThan(30);
    expect(lossy(1)).toEqual(lossy(1));
    expect(lossy(1)).not.toEqual(lossy(2));
  });
});
