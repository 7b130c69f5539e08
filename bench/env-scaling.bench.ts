// Workers and memory.
import { makeEnv, makeVectorEnv, type EnvOptions } from '../envs/index.js';
import { recordOf } from '../src/core/record.js';
import type { Scene } from '../src/mission/scene.js';
import { firstChoice } from './support/first-choice.js';
import { officialScene } from './support/official.js';
import { recordVelocityFlight, VELOCITY_OPTIONS, type VelocityActions } from './support/velocity-flight.js';

const ENVIRONMENTS = 12;
const WARM_STEPS = 200;
const TIMED_STEPS = 400;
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

/** Environment steps for each second on the clock, with every environment flying the recorded flight. */
async function stepRate(scenario: Scene, flight: readonly VelocityActions[], workers: number): Promise<number> {
  const options = { ...VELOCITY_OPTIONS, scenario, profile: 'standard' } as const;
  const vector = await makeVectorEnv(options, { count: ENVIRONMENTS, workers, reuseBuffers: true });
  await vector.reset({ seed: Array<number>(ENVIRONMENTS).fill(0) });
  const idle = { action: new Float32Array(6), message: new Float32Array(8) };
  const batches = flight.slice(0, WARM_STEPS + TIMED_STEPS).map((actions) => {
    const column = (part: 'action' | 'message'): Float32Array => {
      const row = vector.possibleAgents.flatMap((agent) => [...(actions[agent] ?? idle)[part]]);
      return Float32Array.from(Array<number[]>(ENVIRONMENTS).fill(row).flat());
    };
    return { action: column('action'), message: column('message') };
  });
  for (const batch of batches.slice(0, WARM_STEPS)) await vector.step(batch);
  const startMs = performance.now();
  for (const batch of batches.slice(WARM_STEPS)) await vector.step(batch);
  const seconds = (performance.now() - startMs) / 1000;
  await vector.close();
  return (ENVIRONMENTS * TIMED_STEPS) / seconds;
}

async function reportWorkers(scene: Scene): Promise<void> {
  const flight = await recordVelocityFlight({ ...scene, budgetS: 90 }, 0);
  const rates: number[] = [];
  for (const workers of [0, 1, 2]) rates.push(await stepRate(scene, flight, workers));
  const [inProcess, one, two] = rates.map((rate) => rate.toFixed(0));
  console.log(`Steps a second of ${ENVIRONMENTS} environments (official mbs, velocity, standard), by the wall clock:`);
  console.log(`  ${inProcess} in process, ${one} on one worker, ${two} on two`);
  console.log(`  two workers give ${(rates[2] / rates[1]).toFixed(2)} times the rate of one (target 1.7)`);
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
  console.log('An extra environment near the end of a whole mission on the official mbs, with voxels (target 40 MB):');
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
  const scene = await officialScene('mbs');
  await reportWorkers(scene);
  await reportExtraEnvironment(scene);
  await reportLongRun();
}
