import { expect, test } from 'vitest';
import { sweepPolicy } from '../../../agents/index.js';
import { makeEnv } from '../../../envs/make-env.js';
import { resolveAgentConfig } from '../../../envs/node/agent-config.js';
import type { ObservationBuilder } from '../../../envs/node/index.js';
import { train, type TrainConfig } from '../../../training/index.js';
import { adviceBuilder, adviser } from '../../../training/rollout/advice.js';
import { labelEpisode } from '../../../training/rollout/dagger.js';
import { ActorTeam, type TeamEnv } from '../../../training/rollout/team.js';
import { tempDir } from '../../support/cli.js';
import { pilotOf, SHORT } from './pilots.js';

const seed = 1;

test.each(['poses', 'perceptron'] as const)(
  'advice changes neither the inputs of a %s network, nor its flight',
  async (type) => {
    const pilot = pilotOf({ task: 'team-v2', network: { type } });
    const config = resolveAgentConfig(pilot.codec.options);
    const envWith = async (...added: ObservationBuilder[]) =>
      (await makeEnv({
        ...pilot.codec.options,
        scenario: SHORT,
        observation: [...config.builders, ...added],
      })) as unknown as TeamEnv;

    const advised = await envWith(adviceBuilder(sweepPolicy()) as ObservationBuilder);
    const examples = labelEpisode(advised, pilot, adviser(config), { seed, studentFlies: true });
    expect(new Set(examples.map(({ action }) => action.join())).size).toBeGreaterThan(5);

    const alone = await envWith();
    const team = new ActorTeam(pilot, alone);
    const inputs: Float32Array[] = [];
    for (let { observations } = alone.reset({ seed }); !alone.ended;) {
      const actions = team.decide(alone.agents, observations).map((decision) => {
        inputs.push(decision.input);
        return [decision.name, team.send(decision)];
      });
      ({ observations } = alone.step(Object.fromEntries(actions)));
    }
    const bytesOf = (rows: Float32Array[]) => Buffer.concat(rows.map((row) => new Uint8Array(row.slice().buffer)));
    expect(bytesOf(examples.map(({ input }) => input)).equals(bytesOf(inputs))).toBe(true);
    expect(advised.mission.trajectoryHash).toBe(alone.mission.trajectoryHash);
  },
);

test('a student of sweep outscores the network that it began as', async () => {
  const scenarios = ['mixed:tiny:explorers=1:photographers=0:budgetS=25:points=300'];
  const metricsBeforePpo = async (imitation: TrainConfig['imitation']) => {
    const config: TrainConfig = {
      task: 'solo-v2',
      imitation,
      curriculum: [{ scenarios, updates: 1, missions: 1 }],
      validation: { scenarios, missions: 3 },
    };
    const stopper = new AbortController();
    const { metrics } = await train({
      out: tempDir(),
      config,
      backend: 'wasm',
      workers: 1,
      signal: stopper.signal,
      onProgress: ({ row }) => row?.phase === 'validation' && stopper.abort(),
    });
    return Object.assign({}, ...metrics) as { validationQ: number; teacherQ: number };
  };
  const imitation = { teacher: 'sweep', scenarios, missions: 3, daggerRounds: 1, epochs: 4, minibatchSize: 32 };
  const [untrained, student] = [await metricsBeforePpo(null), await metricsBeforePpo(imitation)];
  expect(student.teacherQ).toBeGreaterThan(10);
  expect(student.validationQ - untrained.validationQ).toBeGreaterThan(0.3 * student.teacherQ);
});
