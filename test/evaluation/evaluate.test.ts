import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ActorNetwork } from '../../agents/learned/actor.js';
import { encodeCheckpoint } from '../../agents/learned/checkpoint.js';
import { codecOf } from '../../agents/learned/codec.js';
import { runMission } from '../../envs/make-env.js';
import { loadScenario } from '../../scenarios/storage/load.js';
import { reachableQ } from '../../scenarios/sampling/reachable-q.js';
import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { evaluate, loadPolicy, rerun } from '../../evaluation/index.js';
import { tempDir } from '../support/cli.js';
import { HOP, write, writeRejecting, writeWall } from '../support/sweeps.js';

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

function untrainedCheckpoint(seed: number) {
  const codec = codecOf({ action: 'velocity', observation: ['odometry'] }, { hidden: [4] });
  const actor = new ActorNetwork(codec.network);
  actor.weights.randomize(new Random(seed));
  return encodeCheckpoint({ actor, codec });
}

test("each mission is the one that its seed gives alone, on that seed's scene, and its figures add up", async () => {
  const dir = tempDir();
  // A thread draws a built-in generator's scenes itself. Those of any other are sent to it.
  const scenarios = [
    writeWall(dir),
    'crane:tiny:budgetS=3',
    { version: 1 as const, name: 'sent', base: 'crane:tiny', budgetS: 3 },
  ];
  const { missions } = await evaluate({ scenarios, policies: [HOP], seeds: [4, 2], workers: 1 });
  expect(missions.map(({ seed }) => seed)).toEqual([4, 2, 4, 2, 4, 2]);
  for (const i of [1, 2]) {
    const generator = await loadScenario(scenarios[i]);
    const alone = await runMission(generator, await loadPolicy(HOP), { seed: 2 });
    const { scenario, metrics } = missions[2 * i + 1];
    expect([scenario, metrics!.trajectoryHash]).toEqual([generator.name, alone.trajectoryHash]);
    expect(metrics!.reachableQ).toBeCloseTo(reachableQ(generator.scene(2)), 3);
  }

  const { q, reachableShare, metrics, timings } = missions[0];
  const { drones, loss, qOverTime, quality, detected } = metrics!;
  expect(q).toBeGreaterThan(5);
  expect(sum(drones.map((drone) => drone.contribution))).toBe(q);
  expect(q + sum(Object.values(loss))).toBeCloseTo(metrics!.reachableQ, 3);
  expect(reachableShare).toBe(q / metrics!.reachableQ);
  expect(quality.mean * detected).toBeCloseTo(q);
  expect(qOverTime.delivered).toHaveLength(5 / qOverTime.stepS + 1);
  expect(qOverTime.delivered.at(-1)).toBe(q);
  expect(sum(drones.map((drone) => drone.bytesSent))).toBe(metrics!.bytesSent);
  for (const drone of drones) {
    expect(drone.distanceM).toBeGreaterThan(1.8);
    expect(drone.scoringS).toBeGreaterThan(0);
    expect(drone.scoringS).toBeLessThanOrEqual(5);
    expect(drone.idleS).toBeGreaterThan(1);
  }
  expect(timings!.plannerCpuS).toBeLessThan(timings!.wallS);
});

test('a policy that throws or exits fails its own missions, which count as zero', async () => {
  const dir = tempDir();
  const policy = (name: string, body: string) =>
    write(
      dir,
      `${name}.mjs`,
      `export default { drone: () => ({ act({ timeS }) { if (timeS >= 1) { ${body} } return {}; } }) };`,
    );
  const policies = [
    policy('throws', 'null.x;'),
    policy('exits', 'process.exit(0);'),
    policy('garbles', 'return { flight: { position: [NaN, 0, 1] } };'),
    HOP,
  ];
  const config = { scenarios: [writeWall(dir)], policies, seeds: '0', workers: 1 };
  const { missions, summary } = await evaluate(config);
  expect(missions.map(({ error }) => error)).toEqual([
    expect.stringMatching(/^ex at 1 s: TypeError/),
    'Its thread ended: worker exited with code: 0',
    expect.stringContaining('position'),
    null,
  ]);
  expect(summary.overall.standings.map(({ policy, failed, q }) => [policy, failed, q.mean.value])).toEqual([
    ['hop', 0, missions[3].q],
    ...['throws', 'exits', 'garbles'].map((name) => [name, 1, 0]),
  ]);
});

test('a promise that a policy rejects and never awaits fails its own mission, not the next', async () => {
  const dir = tempDir();
  const policies = [writeRejecting(dir), 'greedy'];
  const { missions } = await evaluate({ scenarios: [writeWall(dir)], policies, seeds: '0', workers: 1 });
  expect(missions.map(({ error }) => error)).toEqual(['Its thread ended: boom', null]);
});

// Only the hanging policy flies under the short limit, so a slow machine cannot change the outcome.
test('a policy that hangs fails its mission, and the next one gets a new thread', async () => {
  const dir = tempDir();
  const policies = [write(dir, 'hangs.mjs', 'export default { drone: () => ({ act() { for (;;); } }) };')];
  const { missions } = await evaluate({
    scenarios: [writeWall(dir)],
    policies,
    seeds: '0-1',
    hangTimeoutS: 0.25,
    workers: 1,
  });
  expect(missions.map(({ error }) => error)).toEqual(Array(2).fill('It hung: no progress for 0.25 s.'));
});

test('a folder is refused to any other config, and stays as it was', async () => {
  const dir = tempDir();
  const out = join(dir, 'out');
  write(dir, 'settings.mjs', 'export const z = 2;');
  const source = `import { z } from './settings.mjs';
    export default { drone: ({ self }) => ({ act: () => (self === 'ex' ? { flight: { position: [0, 0, z] } } : {}) }) };`;
  const config = {
    scenarios: [writeWall(dir)],
    policies: [write(dir, 'mine.mjs', source)],
    seeds: '0',
    out,
    workers: 1,
  };
  await evaluate(config);
  const files = () => ['results.json', 'results.csv', 'missions/0.json'].map((name) => readFileSync(join(out, name)));
  const before = files();

  const copy = join(dir, 'copy');
  cpSync(out, copy, { recursive: true });
  for (const to of [out, copy]) await expect(rerun(out, { out: to })).rejects.toThrow('holds a finished evaluation');
  write(dir, 'settings.mjs', 'export const z = 3;');
  writeWall(dir, { budgetS: 6 });
  await expect(evaluate({ ...config, seeds: '0-1', profile: 'fast' })).rejects.toThrow(
    'the policy "mine" has changed; the scenario "wall" has changed; the seeds differ; the profile was standard.',
  );
  await expect(rerun(out)).rejects.toThrow('the policy "mine" has changed');
  await expect(evaluate({ ...config, policies: ['idle'] })).rejects.toThrow('the policy list was "mine"');
  rmSync(join(out, 'manifest.json'));
  await expect(evaluate({ ...config, policies: ['idle'] })).rejects.toThrow('but no manifest.json');
  expect(files()).toEqual(before);
});

test('a module that is edited during a sweep stops it, and is not scored', async () => {
  const dir = tempDir();
  const policy = write(dir, 'mine.mjs', 'export default { drone: () => ({ act: () => ({}) }) };');
  const onProgress = () => void write(dir, 'mine.mjs', 'export default 1;');
  await expect(evaluate({ scenarios: [writeWall(dir)], policies: [policy], workers: 1, onProgress })).rejects.toThrow(
    'mine.mjs changed while it was in use',
  );
});

test('a checkpoint flies as it does alone, and a new one in its place is noticed', async () => {
  const dir = tempDir();
  const [wall, checkpoint] = [writeWall(dir), join(dir, 'actor.safetensors')];
  writeFileSync(checkpoint, untrainedCheckpoint(0));
  const config = { scenarios: [wall], policies: [checkpoint], seeds: '1', out: join(dir, 'out'), workers: 1 };
  const { missions } = await evaluate(config);
  const alone = await runMission(wall, await loadPolicy(checkpoint), { seed: 1 });
  expect(missions[0].metrics!.trajectoryHash).toBe(alone.trajectoryHash);
  writeFileSync(checkpoint, untrainedCheckpoint(1));
  await expect(evaluate(config)).rejects.toThrow('has changed');
  writeFileSync(checkpoint, untrainedCheckpoint(1).subarray(0, 100));
  await expect(evaluate(config)).rejects.toThrow(InputError);
});

test.each([
  [{ policies: [] }, 'policies: must have at least 1'],
  [{ policies: ['idle', 'idle'] }, '"idle" is given twice'],
  [{ policies: ['gone.ts'] }, 'there is no file gone.ts'],
  [{ seed: 3 }, 'Did you mean "seeds"?'],
])('refuses %j', async (options, message) => {
  await expect(evaluate({ scenarios: [writeWall(tempDir())], policies: ['idle'], ...options })).rejects.toThrow(
    message,
  );
});
