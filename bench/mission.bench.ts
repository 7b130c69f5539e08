// The simulator alone: ticks and percepts, with no observation builder and no planner in the timing.
import { greedyPolicy } from '../agents/simple/greedy.js';
import { Random } from '../src/core/random.js';
import { Mission, type Commands } from '../src/mission/mission.js';
import type { Scene } from '../src/mission/scene.js';
import type { Profile } from '../src/protocol/specs.js';
import { officialScene, stockRaySeconds } from './support/official.js';
import { typicalCpuSeconds } from './support/timing.js';

const SEED = 0;

function recordCommands(scene: Scene): Commands[] {
  const mission = new Mission(scene, { seed: SEED, profile: 'fast' });
  const policy = greedyPolicy();
  const pilots = scene.fleet.map(({ name }) => ({
    name,
    node: policy.drone(mission.briefing(name), new Random(SEED, name)),
  }));
  const ticks: Commands[] = [];
  while (!mission.ended) {
    const living = pilots.filter(({ name }) => mission.isAlive(name));
    ticks.push(Object.fromEntries(living.map(({ name, node }) => [name, node.act(mission.percept(name))])));
    mission.tick(ticks[ticks.length - 1]);
  }
  return ticks;
}

function replay(scene: Scene, profile: Profile, ticks: readonly Commands[]): Mission {
  // A copy of the points starts with no shadows cached. Those of the last replay would fit this flight too well.
  const points = { ...scene.points };
  const mission = new Mission({ ...scene, points }, { seed: SEED, profile });
  for (const commands of ticks) {
    mission.tick(commands);
    for (const { name } of scene.fleet) mission.percept(name);
  }
  return mission;
}

export async function run(): Promise<void> {
  const scene = await officialScene('mbs');
  const ticks = recordCommands(scene);
  const { timeS, scoreboard, crashes } = replay(scene, 'fast', ticks);
  console.log(
    `The commands of greedy on the official mbs: ${timeS} s, Q ${scoreboard.q.toFixed(0)}, ${crashes.length} crashes.`,
  );
  console.log('The cost of one simulated second:');
  for (const profile of ['fast', 'standard'] as const) {
    const seconds = typicalCpuSeconds(() => replay(scene, profile, ticks), profile === 'fast' ? 3 : 1) / timeS;
    const rays = seconds / (await stockRaySeconds());
    console.log(`  ${profile}: ${rays.toFixed(0)} stock rays, ${(1 / seconds).toFixed(0)} times real time`);
  }
}
