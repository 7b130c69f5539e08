import { physicsOf } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';
import type { Physics, Role } from '../../src/protocol/specs.js';
import { boundsOfFlat } from '../mesh/transform.js';
import { countInsideBoxes } from './faults.js';

export interface SceneSummary {
  readonly name: string;
  readonly triangles: number;
  readonly points: number;
  readonly pointsInBoxes: number;
  readonly boxes: number;
  readonly explorers: number;
  readonly photographers: number;
  readonly budgetS: number;
  readonly physics: Physics;
  /** Of the meshes, along x, y and z. */
  readonly sizeM: readonly number[];
}

export function summarize(scene: Scene): SceneSummary {
  const headcount = (wanted: Role): number => scene.fleet.filter(({ role }) => role === wanted).length;
  const { min, max } = boundsOfFlat(scene.triangles);
  return {
    name: scene.name,
    triangles: scene.triangles.length / 9,
    points: scene.points.positions.length / 3,
    pointsInBoxes: countInsideBoxes(scene),
    boxes: scene.boxes.length,
    explorers: headcount('explorer'),
    photographers: headcount('photographer'),
    budgetS: scene.budgetS,
    physics: physicsOf(scene),
    sizeM: max.map((high, i) => Math.max(0, Math.round(100 * (high - min[i])) / 100)),
  };
}
