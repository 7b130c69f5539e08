import { physicsOf } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';
import type { Physics, Role } from '../../src/protocol/specs.js';
import { boundsOfFlat } from '../mesh/transform.js';
import { countInsideBoxes } from './faults.js';

/** The main figures of a scene. */
export interface SceneSummary {
  /** The scene's name. */
  readonly name: string;
  /** The number of triangles. */
  readonly triangles: number;
  /** The number of interest points. */
  readonly points: number;
  /** How many of the interest points lie inside a box. */
  readonly pointsInBoxes: number;
  /** The number of boxes to inspect. */
  readonly boxes: number;
  /** The number of drones with a LiDAR. */
  readonly explorers: number;
  /** The number of drones with only a camera. */
  readonly photographers: number;
  /** The mission's time limit, in seconds. */
  readonly budgetS: number;
  /** The physics that its rules name. */
  readonly physics: Physics;
  /** The extent of the meshes along x, y and z, in metres. */
  readonly sizeM: readonly number[];
}

export function summarizeScene(scene: Scene): SceneSummary {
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
