import { expect, test } from 'vitest';
import type { RowFunction } from '../../../nn/layers.js';
import { readMessage, readWidth, writeMessage } from '../../../agents/learned/networks/message-points.js';
import { ownStateReader } from '../../../agents/learned/networks/own-state.js';
import { makeEnv } from '../../../envs/make-env.js';
import { resolveAgentConfig } from '../../../envs/node/agent-config.js';
import { Random } from '../../../src/core/random.js';

function apply(rowFunction: RowFunction, x: ArrayLike<number>, columns: number) {
  const [y, jacobian] = [new Float32Array(columns), new Float32Array(columns * x.length)];
  rowFunction(0, Float32Array.from(x), y, jacobian);
  return { y, jacobian };
}

test('a receiver finds the place that the sender meant, whichever way each faces', async () => {
  const env = await makeEnv({ task: 'talk-v1' });
  let { observations } = env.reset({ seed: 3 });
  const actions = { explorer_0: [1, 0, 1, -1, 1, 0], photographer_0: [0, 0, 1, 0, -1, 0] };
  for (let step = 0; step < 8; step++) {
    const all = env.agents.map((name) => [name, actions[name] ?? actions.photographer_0]);
    ({ observations } = env.step(Object.fromEntries(all)));
  }
  const ownState = ownStateReader(resolveAgentConfig({ task: 'talk-v1' }))!;
  const [sender, receiver] = Object.keys(actions).map((name) => ({
    pose: Float32Array.from(ownState(observations[name]!).slice(2)),
    ...env.mission.drones.find(({ spec }) => spec.name === name)!.odometry,
  }));
  expect(Math.abs(Math.sin(sender.yawRad - receiver.yawRad))).toBeGreaterThan(0.1);

  // 10 m ahead of the sender, and 5 m up.
  const message = apply(writeMessage(1, [sender.pose]), [1, 0, 0.5, 2], 4).y;
  const read = apply(readMessage(1, [receiver.pose]), message, readWidth(4, 1)).y;
  const ahead = [10 * Math.cos(sender.yawRad), 10 * Math.sin(sender.yawRad), 5];
  const [x, y, z] = ahead.map((each, axis) => sender.position[axis] + each - receiver.position[axis]);
  const [sin, cos] = [Math.sin(receiver.yawRad), Math.cos(receiver.yawRad)];
  const way = [cos * x + sin * y, cos * y - sin * x, z];
  const expected = [4, 20].flatMap((scaleM) => way.map((each) => each / Math.hypot(...way, scaleM)));
  expected.push(Math.log(Math.hypot(...way, 4) / 10), Math.tanh(2));
  expect([...read]).toEqual(expected.map((value) => expect.closeTo(value, 3)));
});

test('their Jacobians are the finite differences', () => {
  const random = new Random(5);
  const pose = Float32Array.of(0.6, -0.8, 12, -7, -3);
  for (const [rowFunction, columns, size] of [
    [writeMessage(2, [pose]), 8, 1],
    [readMessage(2, [pose]), readWidth(8, 2), 0.05],
  ] as const) {
    const x = Array.from({ length: 8 }, () => size * random.normal());
    const step = 0.01 * size;
    const { jacobian } = apply(rowFunction, x, columns);
    x.forEach((_, j) => {
      const [above, below] = [step, -step].map((by) => apply(rowFunction, x.with(j, x[j] + by), columns).y);
      above.forEach((_, i) => expect(jacobian[8 * i + j] * size).toBeCloseTo((above[i] - below[i]) / 0.02, 3));
    });
  }
});

test('a place beyond the range of a message is held at its edge, and a silent neighbor reads as zeros', () => {
  const { y, jacobian } = apply(writeMessage(1, [Float32Array.of(0, 1, -500, 0, 0)]), [0, 0, 0, 0], 4);
  expect([y[0], jacobian[0]]).toEqual([1, 0]);
  expect(new Set(apply(readMessage(1, [null]), y, readWidth(4, 1)).y)).toEqual(new Set([0]));
});

test('a task without odometry has no frame for places', () => {
  expect(ownStateReader(resolveAgentConfig({ task: 'team-v1', observation: ['mission', 'messages'] }))).toBeNull();
});
