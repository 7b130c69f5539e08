import { makeEnv, type Env } from '../envs/index.js';
import { sampledActor, timeEpisodes, type Actor } from './support/step-rate.js';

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

async function sampledRate(task: 'team-v1' | 'swarm-v1', episodes: number): Promise<number> {
  const env: Env = await makeEnv({ task });
  return stepRate(env, sampledActor(env), episodes);
}

export async function run(): Promise<void> {
  const env: Env = await makeEnv({
    scenario: 'mixed:small',
    action: 'velocity',
    stepS: 0.5,
    observation: ['odometry', 'gimbal', 'mission', 'voxels', 'neighbors', 'messages'],
    profile: 'fast',
  });
  const velocity = stepRate(env, circle, 60);
  const team = await sampledRate('team-v1', 60);
  const swarm = await sampledRate('swarm-v1', 20);
  console.log('Agent-steps a CPU second, with a new scene in each episode. Resets count, and so do all threads.');
  console.table({
    'mixed:small, velocity, scripted actions': velocity,
    'team-v1, sampled actions': team,
    'swarm-v1, sampled actions': swarm,
  });
  console.log(`A drone costs ${(team / swarm).toFixed(2)} times as much in swarm-v1 as in team-v1.`);
}
