import { Random } from '../../src/core/random.js';
import { Mission } from '../../src/mission/mission.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import { block, sceneOf, type SceneParts } from './missions.js';

export type Program = (percept: Percept) => Command;

export const standardMission = (parts: SceneParts, seed = 0) => new Mission(sceneOf(parts), { seed });

/** Runs a program on each named node. */
export function runNodes(mission: Mission, seconds: number, programs: Record<string, Program>, afterTick?: () => void) {
  for (let tick = 0; tick < seconds * 10 && !mission.ended; tick++) {
    mission.tick(Object.fromEntries(Object.entries(programs).map(([name, act]) => [name, act(mission.percept(name))])));
    afterTick?.();
  }
}

/** A tower of 10 × 10 × 14 m at the origin, with points on its four walls. */
export function tower(count = 160) {
  const random = new Random(1, 'tower');
  const points = Array.from({ length: count }, (_, i) => {
    const [sign, along, z] = [i % 2 ? 1 : -1, random.uniform(-4.8, 4.8), random.uniform(1, 13.8)];
    return i % 4 < 2 ? [5 * sign, along, z, sign, 0, 0] : [along, 5 * sign, z, 0, sign, 0];
  });
  return { triangles: block([-5, -5, 0], [5, 5, 14]), points, station: [-18, 0, 0.08] as const };
}
