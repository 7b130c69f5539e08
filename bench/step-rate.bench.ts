import { makeEnv, makeVectorEnv, type Env } from '../envs/index.js';
import { sampledActor, timeEpisodes, type Actor } from './support/step-rate.js';
import { cpuSeconds } from './support/timing.js';

const EPISODES = { 'team-v1': 60, 'swarm-v1': 20, 'team-v2': 60, 'swarm-v2': 20 };
const VECTOR = { count: 8, episodesPerScene: 8, warmUpSteps: 360, steps: 1440 };

type Task = keyof typeof EPISODES;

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

async function singleRate(task: Task): Promise<number> {
  const env: Env = await makeEnv({ task });
  return stepRate(env, sampledActor(env), EPISODES[task]);
}

async function vectorRate(task: Task): Promise<number> {
  const { count, episodesPerScene } = VECTOR;
  const vector = await makeVectorEnv({ task, episodesPerScene }, { count, reuseBuffers: true });
  async function fly(steps: number): Promise<number> {
    let agentSteps = 0;
    for (let step = 0; step < steps; step++) {
      for (const acted of (await vector.step(vector.sampleActions())).acted) agentSteps += acted;
    }
    return agentSteps;
  }
  await vector.reset({ seed: 7 });
  await fly(VECTOR.warmUpSteps);
  const startS = cpuSeconds();
  const rate = (await fly(VECTOR.steps)) / (cpuSeconds() - startS);
  await vector.close();
  return Math.round(rate);
}

export async function run(): Promise<void> {
  const env: Env = await makeEnv({
    scenario: 'mixed:small',
    action: 'velocity',
    stepS: 0.5,
    observation: ['odometry', 'gimbal', 'mission', 'voxels', 'neighbors', 'messages'],
    profile: 'fast',
  });
  const rates: Record<string, { single: number; vector?: number }> = {};
  for (const task of Object.keys(EPISODES) as Task[]) {
    const vector = task.startsWith('team') && { vector: await vectorRate(task) };
    rates[`${task}, sampled actions`] = { single: await singleRate(task), ...vector };
  }
  rates['mixed:small, velocity, scripted actions'] = { single: stepRate(env, circle, 60) };
  console.log('Agent-steps a CPU second. Resets count, and so do all threads. A single environment has a new scene in');
  console.log(`each episode. The vector has ${VECTOR.count}, and ${VECTOR.episodesPerScene} episodes for each scene.`);
  console.table(rates);
}
