import { expect, test } from 'vitest';
import { evaluate } from '../../evaluation/index.js';
import { tempDir } from '../support/cli.js';
import { write, writeWall } from '../support/sweeps.js';

test("a policy's CPU time leaves out the time for which it does not run", async () => {
  const dir = tempDir();
  const policy = write(
    dir,
    'sleepy.mjs',
    `const sleep = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
    export default { name: 'sleepy', drone: () => (sleep(500), { act: () => ({}) }) };`,
  );
  const { missions } = await evaluate({ policies: [policy], scenarios: [writeWall(dir)], seeds: [0], workers: 1 });
  const { wallS, plannerCpuS } = missions[0].timings!;
  expect(wallS).toBeGreaterThan(0.5);
  expect(plannerCpuS).toBeTypeOf('number');
  expect(plannerCpuS).toBeLessThan(0.25);
});
