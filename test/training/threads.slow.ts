import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { contentHash } from '../../jobs/blobs.js';
import { LocalJobRunner } from '../../jobs/runner.js';
import { resolveConfig } from '../../training/config.js';
import { train, type TrainConfig } from '../../training/index.js';
import { TRAINING_JOBS } from '../../training/jobs/kinds.js';
import { ExperienceStore } from '../../training/learner/experience-store.js';
import { TrainingState } from '../../training/state.js';
import { threadCrew } from '../../training/thread-crew.js';
import { tempDir } from '../support/cli.js';

const scenarios = ['mixed:tiny:budgetS=20:points=100'];

test.each([
  ['team-v2', [8]],
  ['team-v1', [16, 8]],
] as const)(
  'DAgger and PPO on %s, in many shards, give the same bytes on one thread and on three',
  async (task, hidden) => {
    const config: TrainConfig = {
      task,
      network: { hidden: [...hidden], criticHidden: [8] },
      imitation: { teacher: 'reactive', scenarios, missions: 2, daggerRounds: 1, epochs: 2 },
      curriculum: [{ scenarios, updates: 2, missions: 3 }],
      validation: { scenarios, missions: 1 },
    };
    async function hashWith(workers: number) {
      const out = tempDir();
      const { metrics } = await train({ out, config, backend: 'wasm', workers });
      expect(metrics.at(-1)!.decisions / 2).toBeGreaterThan(200);
      return contentHash(readFileSync(join(out, 'last.safetensors')));
    }
    expect(await hashWith(3)).toBe(await hashWith(1));
  },
);

test('a task that throws, or a runner that is closed, ends the session and does not leave it waiting', async () => {
  const state = TrainingState.start(resolveConfig({}), {}, { hashes: {}, ownModules: {}, first: null }, '.');
  const runner = new LocalJobRunner({ kinds: TRAINING_JOBS, workers: 2 });
  const [crew, empty] = [threadCrew(state, {}, runner), new ExperienceStore()];
  const ofNoMission = crew(empty, ({ spread }) => spread('estimate', 1, { horizonS: 1, gaeLambda: 1 }));
  await expect(ofNoMission).rejects.toMatchObject({ name: 'TrainingError' });

  const endless = crew(empty, async ({ spread }) => {
    await spread('step', 1, {});
    void runner.close();
    for (;;) await spread('step', 1, {});
  });
  await expect(endless).rejects.toThrow('closed before the job ended');
});
