import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { decodeActor } from '../../agents/learned/checkpoint.js';
import { train, type TrainConfig, type TrainResult } from '../../training/index.js';
import { tempDir } from '../support/cli.js';

const scenarios = ['mixed:tiny:budgetS=8:points=100'];
const config = {
  task: 'team-v1',
  network: { hidden: [16, 8], criticHidden: [8], recurrent: true },
  imitation: { teacher: 'reactive', scenarios, missions: 2, daggerRounds: 1, epochs: 2, maxStd: 0.25 },
  curriculum: [{ scenarios, updates: 4, missions: 2 }],
  validation: { scenarios, missions: 1, every: 2 },
} satisfies TrainConfig;
const unbroken = mkdtempSync(join(tmpdir(), 'caric gym-'));
const bytesOf = (out: string, name = 'last') => readFileSync(join(out, `${name}.safetensors`));
const weightsOf = (out: string, name: string) => decodeActor(bytesOf(out, name)).actor.weights.values;

let result: TrainResult;
const counts: number[] = [];
beforeAll(async () => {
  const onProgress = ({ done }) => counts.push(done);
  result = await train({ out: unbroken, config, backend: 'wasm', workers: 2, onProgress });
});
afterAll(() => rmSync(unbroken, { recursive: true }));

test("DAgger learns from the teacher's missions and the student's", () => {
  // Two drones for 8 s at two steps a second, and a step to take off.
  expect(result.metrics[0].examples).toBe(2 * 2 * 2 * 17);
  expect(Math.exp(weightsOf(unbroken, 'start').logStd[0])).toBeCloseTo(0.25);
});

test('the count of missions rises by one for each, though updates overlap with missions', () => {
  expect(counts).toEqual(counts.toSorted((a, b) => a - b));
  expect(new Set(counts)).toEqual(new Set(Array.from({ length: 4 + 8 + 3 }, (_, i) => i + 1)));
});

test('with updates that overlap, one worker and a stop end on the same bytes', async () => {
  const out = tempDir();
  const stopper = new AbortController();
  const options = { out, config, backend: 'wasm', workers: 1 } as const;
  const stopped = await train({
    ...options,
    signal: stopper.signal,
    onProgress: ({ row }) => row?.update === 3 && stopper.abort(),
  });
  expect(stopped.complete).toBe(false);
  await train({ ...options, resume: true });
  expect(bytesOf(out).equals(bytesOf(unbroken))).toBe(true);
});

test('a run starts from a checkpoint, on another task too, unless the network differs', async () => {
  const from = join(tempDir(), 'first.safetensors');
  writeFileSync(from, bytesOf(unbroken));
  const [out, short] = [tempDir(), { imitation: null, curriculum: [{ scenarios, updates: 1, missions: 1 }], from }];
  await train({ out, config: { ...config, ...short, task: 'solo-v1' }, backend: 'wasm', workers: 1 });
  expect(weightsOf(out, 'start')).toEqual(weightsOf(unbroken, 'last'));
  await expect(train({ out: tempDir(), config: { ...config, ...short, network: {} } })).rejects.toThrow(
    `from: ${from} has hidden [16,8], and this run [128,128]; recurrent true, and this run false.`,
  );
  rmSync(from);
  expect((await train({ out, resume: true, backend: 'wasm' })).complete).toBe(true);
});

test('DAgger refuses a teacher that shows no autopilot, or a planner outside the guided mode', async () => {
  const taughtBy = (teacher: string, more: TrainConfig = config) =>
    train({ out: tempDir(), config: { ...more, imitation: { ...config.imitation, teacher } }, workers: 1 });
  await expect(taughtBy('idle')).rejects.toThrow('idle cannot say');
  await expect(taughtBy('greedy', { preset: 'velocity' })).rejects.toThrow('greedy cannot read those');
});

test('DAgger names what differs, for a teacher that was made for other observations', async () => {
  const env = { observation: ['odometry', 'voxels', 'messages'] };
  await expect(train({ out: tempDir(), config: { ...config, env }, workers: 1 })).rejects.toThrow(
    'reactive was made for another observation "gimbal"',
  );
});

test('a candidate scorer learns a message vector', async () => {
  const out = tempDir();
  const env = { observation: ['mission', 'messages', 'candidates'], messageWidth: 2 };
  const short = { curriculum: [{ scenarios, updates: 1, missions: 2 }], validation: config.validation };
  await train({ out, config: { task: 'viewpoint-v1', env, ...short }, backend: 'wasm', workers: 1 });
  expect(weightsOf(out, 'last')['message.kernel']).not.toEqual(weightsOf(out, 'start')['message.kernel']);
});
