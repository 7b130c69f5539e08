import type { Vec3 } from '../../src/core/vector.js';
import { Mission, type Commands } from '../../src/mission/mission.js';
import { DEFAULT_RULES } from '../../src/mission/rules.js';
import type { Rules, Scene } from '../../src/mission/scene.js';
import { defaultDrone } from '../../src/protocol/defaults.js';
import type { DroneSpec } from '../../src/protocol/specs.js';

/** The twelve triangles of an axis-aligned block. */
export function block(min: Vec3, max: Vec3): number[] {
  const corner = (bits: number) => [0, 1, 2].map((axis) => ((bits >> axis) & 1 ? max : min)[axis]);
  const faces = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]]; // prettier-ignore
  return faces.flatMap(([a, b, c, d]) => [a, b, c, a, c, d].flatMap(corner));
}

export const explorer = (name: string, start: Vec3) => defaultDrone(name, 'explorer', start);
export const photographer = (name: string, start: Vec3) => defaultDrone(name, 'photographer', start);

export interface SceneParts {
  fleet: DroneSpec[];
  triangles?: number[];
  /** x, y, z, nx, ny, nz. */
  points?: number[][];
  station?: Vec3;
  budgetS?: number;
  rules?: Partial<Rules>;
}

/** A scene whose starts are not jittered unless the rules say so. Its station is called `gcs`. */
export function sceneOf({ fleet, triangles = [], points = [], station, budgetS = 600, rules }: SceneParts): Scene {
  return {
    name: 'test',
    triangles: Float32Array.from(triangles),
    points: {
      positions: Float32Array.from(points.flatMap((point) => point.slice(0, 3))),
      normals: Float32Array.from(points.flatMap((point) => point.slice(3))),
    },
    boxes: [{ center: [0, 0, 10], size: [40, 40, 20], axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]] }], // prettier-ignore
    station: { name: 'gcs', position: station ?? [-10, 0, 0.08], antennaOffsetM: 0.1 },
    fleet,
    budgetS,
    rules: { ...DEFAULT_RULES, startJitterM: 0, startYawJitterDeg: 0, ...rules },
  };
}

export const missionOf = (parts: SceneParts, seed = 0) => new Mission(sceneOf(parts), { seed, profile: 'fast' });

/** Repeats the same commands for a time, or until the mission ends. */
export function fly(mission: Mission, seconds: number, commands: Commands = {}, afterTick?: () => void) {
  for (let tick = 0; tick < Math.round(seconds * 10) && !mission.ended; tick++) {
    mission.tick(commands);
    afterTick?.();
  }
}

/** Two walls, 10 m high. `a` faces three points on the first in the station's sight, `b` one on the second out of it. */
export const twoWalls = (rules: Partial<Rules> = {}): SceneParts => ({
  fleet: [explorer('a', [0, 0, 5]), photographer('b', [10, 0, 5])],
  triangles: [...block([4, -9, 0], [5, 9, 10]), ...block([14, -9, 0], [15, 9, 10])],
  points: [[4, 1, 5, -1, 0, 0], [4, -1, 5, -2, 0, 0], [4, 0, 5, -1, 0, 0], [14, 0, 5, -1, 0, 0]], // prettier-ignore
  rules,
});
