import { generatedScenario } from '../scenarios/generate/built-in.js';
import { GENERATOR_NAMES } from '../scenarios/generate/options.js';
import { estimateReachable } from '../scenarios/sampling/reachable-q.js';
import { Mission } from '../src/mission/mission.js';
import { officialScene, stockRaySeconds } from './support/official.js';
import { cpuSecondsOf } from './support/timing.js';

const WARM_UP_SEEDS = 20;
const SEEDS = 40;

/** From a seed to a mission that can tick: the mesh, its ray tree, the starts and the points. */
async function timeGeneration(): Promise<void> {
  const rows = [];
  for (const family of GENERATOR_NAMES) {
    const scenario = generatedScenario({ family, size: 'small' });
    const seconds = Array.from({ length: WARM_UP_SEEDS + SEEDS }, (_, seed) =>
      cpuSecondsOf(() => new Mission(scenario.scene(seed), { seed, profile: 'standard' })),
    )
      .slice(WARM_UP_SEEDS)
      .sort((a, b) => a - b);
    const stockRayS = await stockRaySeconds();
    const meanS = seconds.reduce((sum, each) => sum + each) / SEEDS;
    rows.push({
      scenario: scenario.name,
      'mean ms': Math.round(1000 * meanS),
      'mean stock rays': Math.round(meanS / stockRayS),
      'slowest stock rays': Math.round(seconds[SEEDS - 1] / stockRayS),
    });
  }
  console.log(`A new scene, ready to fly, over ${SEEDS} seeds after ${WARM_UP_SEEDS} to warm up.`);
  console.table(rows);
}

async function timeEstimate(): Promise<void> {
  const scenes = [
    generatedScenario({ size: 'full' }).scene(0),
    await officialScene('mbs'),
    await officialScene('crane'),
  ];
  const rows = scenes.map((scene, i) => {
    const seconds = cpuSecondsOf(() => estimateReachable(scene));
    const { q, points } = estimateReachable(scene);
    return {
      scene: `${i > 0 ? 'official ' : ''}${scene.name}`,
      q: Math.round(q),
      points,
      ms: Math.round(1000 * seconds),
    };
  });
  console.log('The reachable-Q estimate, computed once for each scene.');
  console.table(rows);
}

export async function run(): Promise<void> {
  await timeGeneration();
  await timeEstimate();
}
