import { expect, test } from 'vitest';
import { Arena } from '../../../src/core/arena.js';
import { Mission } from '../../../src/mission/mission.js';
import { DEFAULT_RADIO, OPEN_CHANNEL } from '../../../src/protocol/defaults.js';
import { block, explorer, fly, missionOf, photographer, sceneOf } from '../../support/missions.js';

const GIB = 2 ** 30;
const fleet = [explorer('a', [0, 0, 5]), photographer('b', [0, 4, 5])];
const heapOf = (arena: Arena) => arena.exports as { heapEnd(): number; setHeapEnd(end: number): void };

test('a full memory is named as the cause', () => {
  const arena = new Arena();
  heapOf(arena).setHeapEnd(2 * GIB - 1024);
  expect(() => new Mission(sceneOf({ fleet }), { seed: 0, arena })).toThrow(/out of memory.*2 GiB/);
});

test('a heap of over 1 GiB survives a change of scene', () => {
  const arena = new Arena();
  const first = heapOf(arena).heapEnd();
  heapOf(arena).setHeapEnd(1.5 * GIB);
  const middle = () => arena.u8.subarray(first + GIB - 64, first + GIB + 64);
  middle().fill(7);
  new Mission(sceneOf({ fleet }), { seed: 0, arena });
  expect(heapOf(arena).heapEnd()).toBeGreaterThan(1.5 * GIB);
  expect(new Set(middle())).toEqual(new Set([7]));
});

test('a message that is slow to send keeps no later one in memory', () => {
  const radio = { ...DEFAULT_RADIO, messages: { ...OPEN_CHANNEL, bandwidthBytesPerS: 100 } };
  const mission = missionOf({ fleet, rules: { radio } });
  mission.tick({ a: { messages: [{ topic: 'large', data: new Uint8Array(2000) }] } });
  fly(mission, 19.8, { b: { messages: [{ topic: 'small', data: 'x' }] } });
  expect(mission.simulation.arena.held.size).toBe(2);
  mission.tick();
  expect(mission.percept('b').messages).toMatchObject([{ topic: 'large', data: { length: 2000 } }]);
});

test('under a delay, small messages do not each come to hold the room of a keyframe', () => {
  const [a, b] = fleet;
  const lidar = { ...a.lidar!, keyframeIntervalS: 1, keyframeDistanceM: 0, keyframeYawDeg: 0 };
  const mission = missionOf({
    fleet: [{ ...a, lidar }, b],
    triangles: block([4, -9, 0], [5, 9, 10]),
    rules: { radio: { ...DEFAULT_RADIO, delayS: 3 } },
  });
  const messages = Array(10).fill({ topic: 'small', data: 'x' });
  const bytesAfter = (seconds: number) => {
    fly(mission, seconds, { a: { flight: { velocity: [0, 0, 0.02] }, messages } });
    return mission.simulation.arena.heapBytes().length;
  };
  const settled = bytesAfter(20);
  expect(bytesAfter(100) - settled).toBeLessThan(50_000);
});
