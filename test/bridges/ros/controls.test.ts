import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { toTrajectory } from '../../../bridges/ros/conversions.js';
import type { RosGraphNode } from '../../../bridges/ros/node.js';
import { Controls } from '../../../bridges/ros/sim/controls.js';
import { explorer, missionOf } from '../../support/missions.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** The controls of one drone, 1 s into a mission, on a ROS node that has no sockets. */
async function controlled() {
  const mission = missionOf({ fleet: [explorer('a', [0, 0, 5])] });
  for (let tick = 0; tick < 10; tick++) mission.tick({});
  const handlers = new Map<string, (message: object) => void>();
  const node = {
    subscribe: (topic: string, _: string, handle: (message: object) => void) => handlers.set(topic, handle),
    advertiseService() {},
    warn() {},
  } as unknown as RosGraphNode;
  const [controls] = await Controls.open(node, mission);
  const send = (topic: string, message: object) => handlers.get(`/a/command/${topic}`)!(message);
  const command = (stampS: number) => send('trajectory', toTrajectory(stampS, { velocity: [1, 0, 0] }, 0));
  const interrupt = new AbortController();
  /** Starts to wait for an answer, and returns a function that tells whether the clock is still held after a while. */
  function waitFor(timeS: number) {
    let held = true;
    void controls.answered(timeS, interrupt.signal).then(() => (held = false));
    return (afterMs = 0) => vi.advanceTimersByTimeAsync(afterMs).then(() => held);
  }
  return { controls, send, command, waitFor, interrupt };
}

test('lockstep waits for the stamp of the tick, or for an interruption', async () => {
  const { command, waitFor, interrupt } = await controlled();
  command(0.9);
  const held = waitFor(1);
  expect(await held(5000)).toBe(true);
  command(1);
  expect(await held()).toBe(false);
  const heldAgain = waitFor(1.1);
  interrupt.abort();
  expect(await heldAgain()).toBe(false);
});

test('a node that keeps sending old stamps holds the clock once, and again only after it has caught up', async () => {
  const { command, waitFor } = await controlled();
  command(0.5);
  const held = waitFor(1);
  command(0.5);
  expect([await held(9000), await held(1001)]).toEqual([true, false]);
  command(0.6);
  expect(await waitFor(1.1)()).toBe(false);
  command(1);
  expect(await waitFor(1.1)()).toBe(true);
});

test('a command and a trigger count for one tick', async () => {
  const { controls, send, command } = await controlled();
  command(1);
  send('trigger', {});
  expect(controls.take()).toEqual({ flight: { velocity: [1, 0, 0], yawRad: 0 }, trigger: true });
  expect(controls.take()).toEqual({ trigger: false });
});
