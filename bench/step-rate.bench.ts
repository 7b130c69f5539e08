import { makeEnv, type Env } from '../envs/index.js';
import { sampledActor, timeEpisodes, type Actor } from './support/step-rate.js';

const EPISODES = { 'team-v1': 60, 'swarm-v1': 20, 'team-v2': 60, 'swarm-v2': 20 };

/** Each drone climbs to a height of its own, then circles and swings its camera. */
const circle: Actor = (_agent, step, drone) => {
  const circling = step > 8 ? 1 : 0;
  const climb = step < 8 ? 0.1 + 0.08 * drone : 0;
  return Float32Array.of(0.1 * circling, 0, climb, 0.3 * circling, Math.sin(step), Math.cos(step));
};

function stepRate(env: Env, act: Actor, episodes: number): number {
  const { agentSteps, cpuS } = timeEpisodes(env, act, episodes);
  return Math.round(agentSteps / cpuS);
}

async function sampledRate(task: keyof typeof EPISODES): Promise<number> {
  const env: Env = await makeEnv({ task });
  return stepRate(env, sampledActor(env), EPISODES[task]);
}

export async function run(): Promise<void> {
  const env: Env = await makeEnv({
    scenario: 'mixed:small',
    action: 'velocity',
    stepS: 0.5,
    observation: ['odometry', 'gimbal', 'mission', 'voxels', 'neighbors', 'messages'],
    profile: 'fast',
  });
  const rates: Record<string, number> = { 'mixed:small, velocity, scripted actions': stepRate(env, circle, 60) };
  for (const task of Object.keys(EPISODES) as (keyof typeof EPISODES)[]) {
    rates[`${task}, sampled actions`] = await sampledRate(task);
  }
  console.log('Agent-steps a CPU second, with a new scene in each episode. Resets count, and so do all threads.');
  console.table(rates);
}
