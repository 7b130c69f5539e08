// The cost of whole missions on the official mbs: the simulator and all five drones' planners, on one core.
import { builtInPolicy } from '../agents/registry.js';
import { runMission } from '../envs/make-env.js';
import type { Physics } from '../src/protocol/specs.js';
import { officialScene, stockRaySeconds } from './support/official.js';
import { cpuSeconds } from './support/timing.js';

const CASES: readonly { name: string; physics: Physics }[] = [
  { name: 'greedy', physics: 'ideal' },
  { name: 'greedy', physics: 'gazebo' },
  { name: 'sweep', physics: 'ideal' },
  { name: 'sweep', physics: 'gazebo' },
];

export async function run(): Promise<void> {
  const scene = await officialScene('mbs');
  for (const { name, physics } of CASES) {
    const policy = await builtInPolicy(name);
    if (!policy) throw new Error(`There is no policy "${name}".`);
    await runMission({ ...scene, budgetS: 30 }, policy, { seed: 1, physics });
    const raySecondsBefore = await stockRaySeconds();
    const startS = cpuSeconds();
    const { timeS, scoreboard } = await runMission({ ...scene, points: { ...scene.points } }, policy, {
      seed: 0,
      physics,
    });
    const costS = (cpuSeconds() - startS) / timeS;
    const rays = (2 * costS) / (raySecondsBefore + (await stockRaySeconds()));
    const speed = `${(1 / costS).toFixed(0)} times real time, Q ${scoreboard.q.toFixed(0)}`;
    console.log(`${name}, ${physics}: ${rays.toFixed(0)} stock rays a simulated second, ${speed}`);
  }
}
