import { z } from 'zod';
import type { CaricEnv } from '../../envs/caric-env.js';
import type { ByAgent } from '../../envs/env.js';
import { MASK_KEY } from '../../envs/node/agent-config.js';
import type { TaskName } from '../../envs/node/tasks.js';
import type { ActionLog } from '../../evaluation/actions/log.js';
import type { MissionOutput } from '../../evaluation/jobs/mission.js';
import { MissionMeter } from '../../evaluation/meter.js';
import { describeDrone } from '../../evaluation/python/description.js';
import { pythonSeedOf } from '../../evaluation/python/policy.js';
import type { JobOutcome } from '../../jobs/job.js';
import { parseWith } from '../../files/validate.js';
import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { addTickListener } from '../../src/mission/tick-listeners.js';
import type { Dialogue } from './dialogue.js';
import type { SaveReplay } from './replay.js';

const replySchema = z.union([
  z.strictObject({ actions: z.record(z.string(), z.unknown()), cpuS: z.number() }),
  z.strictObject({ error: z.string() }),
]);

type Decision = z.infer<typeof replySchema>;

/** Gives an action for each observation, with the CPU time that it took. `first` marks a mission's first call. */
export type Decide = (observations: ByAgent<unknown>, first: boolean) => Promise<Decision>;

/** The stream that `actorPolicy` gives a drone's actor in the environment's episode. */
export const actorStream = (env: CaricEnv, name: string): Random =>
  new Random(env.seed, `policy/${name}`).fork('actor');

/** Asks the client's policy at that place in its list. A mission's first question has what its drones are made from. */
export const askClient =
  (dialogue: Dialogue, policy: number, env: CaricEnv, task?: TaskName): Decide =>
  async (observations, first) => {
    const start = first && {
      description: describeDrone(env.config.agentConfig, task),
      drones: env.possibleAgents.map((name) => [name, pythonSeedOf(actorStream(env, name))]),
    };
    return parseWith(
      replySchema,
      await dialogue.ask({ act: { policy, seed: env.seed, first, ...start, observations } }),
      'reply',
    );
  };

/** Samples each agent's action space, within its mask. */
export const sampleActions =
  (env: CaricEnv): Decide =>
  async (observations) => {
    const sample = ([agent, observation]: [string, unknown]): [string, unknown] => [
      agent,
      env.actionSpace(agent).sample((observation as Record<string, Uint8Array | undefined>)[MASK_KEY]),
    ];
    return { actions: Object.fromEntries(Object.entries(observations).map(sample)), cpuS: 0 };
  };

/** Flies and measures one mission, in which each drone is asked at the times at which `actorPolicy` asks its actor. */
export async function flyHosted(
  env: CaricEnv,
  seed: number,
  decide: Decide,
  reachable: Float32Array,
  startReplay: () => SaveReplay | undefined,
  log?: ActionLog,
): Promise<JobOutcome<MissionOutput>> {
  const startMs = performance.now();
  let result = env.reset({ seed });
  const { mission } = env;
  const meter = new MissionMeter(mission.scene.budgetS);
  const saveReplay = startReplay();
  addTickListener(mission, () => meter.onTick(mission));
  let plannerCpuS = 0;
  let first = true;
  let failure: string | undefined;
  function failed(reason: string): JobOutcome<MissionOutput> {
    const error = (failure = `At ${mission.timeS} s: ${reason}`);
    return log ? { ok: true, output: { error, actions: log.toBytes(error) } } : { ok: false, error };
  }
  try {
    while (!env.ended) {
      const { observations, infos } = result;
      const asked = env.agents.filter((agent) => infos[agent].needsDecision || !env.settings.skipToDecision);
      const decision = await decide(Object.fromEntries(asked.map((agent) => [agent, observations[agent]])), first);
      first = false;
      if ('error' in decision) return failed(decision.error);
      plannerCpuS += decision.cpuS;
      for (const agent of asked) log?.add(agent, decision.actions[agent]);
      try {
        result = env.step(decision.actions);
      } catch (error) {
        if (error instanceof InputError) return failed(error.message);
        throw error;
      }
    }
    const timings = { wallS: (performance.now() - startMs) / 1000, plannerCpuS };
    return { ok: true, output: { ...meter.finish(mission, reachable), timings, actions: log?.toBytes() } };
  } finally {
    saveReplay?.(failure);
  }
}
