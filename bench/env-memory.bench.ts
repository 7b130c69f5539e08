// The memory of an extra environment, and over many episodes. Other load on the machine does not disturb it.
import { makeEnv, type EnvOptions } from '../envs/index.js';
import { recordOf } from '../src/core/record.js';
import type { Scene } from '../src/mission/scene.js';
import { firstChoice } from './support/first-choice.js';
import { officialScene } from './support/official.js';
import { recordVelocityFlight, VELOCITY_OPTIONS } from './support/velocity-flight.js';

const EPISODES = 1000;

/** What is still in use: the JavaScript heap, and the buffers and WebAssembly memories outside it. */
async function liveMegabytes(): Promise<number> {
  if (!globalThis.gc) throw new Error('Run this with node --expose-gc, as npm run bench does.');
  for (let i = 0; i < 3; i++) {
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 1e6;
}

/** Flies the first candidate at each decision, until `spareS` of the mission is left. */
async function flyViewpoints(
  options: Pick<EnvOptions, 'scenario' | 'budgetS'>,
): Promise<(seed: number, spareS?: number) => void> {
  const observation = [...VELOCITY_OPTIONS.observation, 'candidates'] as const;
  const env = await makeEnv({ ...options, profile: 'fast', action: 'viewpoint', skipToDecision: true, observation });
  return (seed, spareS = -1) => {
    let { observations } = env.reset({ seed });
    while (!env.ended && env.mission.timeLeftS > spareS) {
      ({ observations } = env.step(recordOf(env.agents, (agent) => firstChoice(observations[agent]))));
    }
  };
}

async function reportExtraEnvironment(scenario: Scene): Promise<void> {
  const flight = await recordVelocityFlight(scenario, 0);
  // An episode that has ended lets go of its maps, so these stop just short of the end.
  const makers = {
    async velocity(): Promise<unknown> {
      const env = await makeEnv({ ...VELOCITY_OPTIONS, scenario, profile: 'fast' });
      env.reset({ seed: 0 });
      for (const actions of flight.slice(0, -1)) env.step(actions);
      return env;
    },
    async viewpoint(): Promise<unknown> {
      const fly = await flyViewpoints({ scenario });
      fly(0, 10);
      return fly;
    },
  };
  console.log('An extra environment near the end of a whole mission on the official mbs, with voxels:');
  for (const [mode, make] of Object.entries(makers)) {
    const kept = [await make()];
    const before = await liveMegabytes();
    kept.push(await make());
    console.log(`  ${(((await liveMegabytes()) - before) / (kept.length - 1)).toFixed(1)} MB in ${mode} mode`);
  }
}

async function reportLongRun(): Promise<void> {
  const fly = await flyViewpoints({ scenario: 'mixed:tiny', budgetS: 5 });
  console.log(`Memory over ${EPISODES} episodes of 5 s in viewpoint mode, each on a new mixed:tiny scene:`);
  for (let episode = 1; episode <= EPISODES; episode++) {
    fly(episode);
    if (episode % (EPISODES / 5) !== 0) continue;
    const live = await liveMegabytes();
    console.log(
      `  after ${episode}: ${live.toFixed(1)} MB live, ${(process.memoryUsage.rss() / 1e6).toFixed(0)} MB resident`,
    );
  }
}

export async function run(): Promise<void> {
  await reportExtraEnvironment(await officialScene('mbs'));
  await reportLongRun();
}
