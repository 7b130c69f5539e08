import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { openRunner } from '../../jobs/open-runner.js';
import { tempDir } from '../support/cli.js';

async function runnerOf(result = '2 * x') {
  const path = join(tempDir(), 'double #1.mjs');
  writeFileSync(path, `let runs = 0; export const kind = { input: { parse: (x) => x }, run: (x) => ${result} };`);
  const runner = await openRunner({ kinds: { double: path }, workers: 1 });
  onTestFinished(() => runner.close());
  const send = (name: string, inputs = [21], options = {}) =>
    runner.run({ name, input: z.number(), output: z.number(), blobs: () => [], run: () => 0 }, inputs, options);
  return { path, send };
}

test('a runner runs the kinds of job that it was handed, and no others', async () => {
  const { path, send } = await runnerOf();
  expect(await send('double')).toEqual([{ ok: true, output: 42 }]);
  for (const name of ['mission', 'constructor', path]) {
    expect(await send(name)).toEqual([{ ok: false, error: `This process runs no job of kind "${name}".` }]);
  }
});

test('waiting jobs start by priority, and then in the order given', async () => {
  const { send } = await runnerOf();
  const ended: number[] = [];
  const onOutcome = ({ output }) => ended.push(output / 2);
  await Promise.all([send('double', [1, 2, 3], { priority: -1, onOutcome }), send('double', [4, 5], { onOutcome })]);
  expect(ended).toEqual([1, 4, 5, 2, 3]);
});

test('a group of jobs keeps a thread of its own', async () => {
  const { send } = await runnerOf('++runs');
  const outcomes = await Promise.all(
    [undefined, 'a', undefined, 'a', 'a'].map((group) => send('double', [0], { group })),
  );
  expect(outcomes.flat()).toEqual([1, 1, 2, 2, 3].map((output) => ({ ok: true, output })));
});
