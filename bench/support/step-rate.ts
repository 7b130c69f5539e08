import type { Env } from '../../envs/index.js';
import { cpuSecondsOf } from './timing.js';

const WARM_UP_SEED = 50_000;
const FIRST_SEED = 50_010;

export type Actor = (agent: string, step: number, drone: number) => unknown;

export const sampledActor =
  (env: Env): Actor =>
  (agent) =>
    env.actionSpace(agent).sample();

/** The agent-steps of some episodes and their CPU time, resets included, after a tenth as many to warm up. */
export function timeEpisodes(env: Env, act: Actor, episodes: number): { agentSteps: number; cpuS: number } {
  const fly = (firstSeed: number, count: number): number => {
    let agentSteps = 0;
    for (let seed = firstSeed; seed < firstSeed + count; seed++) {
      env.reset({ seed });
      for (let step = 0; env.agents.length > 0; step++) {
        agentSteps += env.agents.length;
        env.step(Object.fromEntries(env.agents.map((agent, drone) => [agent, act(agent, step, drone)])));
      }
    }
    return agentSteps;
  };
  fly(WARM_UP_SEED, episodes / 10);
  let agentSteps = 0;
  const cpuS = cpuSecondsOf(() => (agentSteps = fly(FIRST_SEED, episodes)));
  return { agentSteps, cpuS };
}
