import type { OrientedBox } from '../../src/core/box.js';
import type { Random } from '../../src/core/random.js';
import { clamp } from '../../src/core/scalar.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import { DEFAULT_CAMERA, DEFAULT_FLIGHT } from '../../src/protocol/defaults.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import { reachableSpaceOf } from './reachable-space.js';
import { CameraPoseFinder } from './camera-pose-finder.js';
import { SurfaceSampler, type SurfacePoint } from './surface-sampler.js';

export const POINT_LAYOUTS = ['even', 'clustered'] as const;
type PointLayout = (typeof POINT_LAYOUTS)[number];

const DIRECTIONS_PER_SIDE = 4;
const POINTS_PER_CLUSTER = 40;
const MAX_CLUSTERS = 256;
/** The share of the visible surface that clusters cover, overlaps aside. */
const CLUSTER_COVER = 0.25;
/** The search ends after this many draws in a row, or this many looks in a row, that give no point. */
const PATIENCE = { draws: 500_000, looks: 5000 };

export interface PointSampling {
  /** All that blocks a view or a flight. */
  readonly triangles: Float32Array;
  /** The triangles that may carry points. By default, all. */
  readonly surface?: Float32Array;
  readonly boxes: readonly OrientedBox[];
  readonly count: number;
  /** Even by default. */
  readonly layout?: PointLayout;
  /** The drone that must be able to see each point. By default a standard explorer, the larger airframe. */
  readonly drone?: Pick<DroneSpec, 'camera' | 'flight'>;
  /** Where it takes off. By default, in the open. */
  readonly starts?: readonly Vec3[];
  readonly random: Random;
}

/** Up to `count` visible points that pass `wanted`, and the number of draws that it took. */
function collect(
  surface: SurfaceSampler,
  sight: CameraPoseFinder,
  count: number,
  wanted: (position: Vec3) => boolean = () => true,
): { found: SurfacePoint[]; draws: number } {
  const found: SurfacePoint[] = [];
  let [draws, idleDraws, idleLooks] = [0, 0, 0];
  while (found.length < count && idleDraws++ < PATIENCE.draws && idleLooks < PATIENCE.looks) {
    draws++;
    const point = surface.draw(wanted);
    if (!point) continue;
    idleLooks++;
    const view = sight.bestView(point.position, point.normal, 0);
    if (!view) continue;
    found.push({ position: point.position, normal: view.normal });
    idleDraws = idleLooks = 0;
  }
  return { found, draws };
}

/** Patches of unequal size, each densest at its middle. */
function collectClusters(
  surface: SurfaceSampler,
  sight: CameraPoseFinder,
  count: number,
  random: Random,
): SurfacePoint[] {
  const { found: centers, draws } = collect(
    surface,
    sight,
    clamp(Math.ceil(count / POINTS_PER_CLUSTER), 1, MAX_CLUSTERS),
  );
  if (centers.length === 0) return [];
  // Each draw stands for an equal share of the area, so this is the visible area for each cluster.
  const radiusM = Math.sqrt((CLUSTER_COVER * surface.areaM2) / draws / Math.PI);
  // Flat x, y, z and squared radius, since most draws are tested against every cluster and kept by none.
  const patches = Float64Array.from(
    centers.flatMap(({ position }) => [...position, (radiusM * random.uniform(0.6, 1.4)) ** 2]),
  );
  return collect(surface, sight, count, (position) => {
    const reach = random.next();
    for (let at = 0; at < patches.length; at += 4) {
      const x = patches[at] - position[0];
      const y = patches[at + 1] - position[1];
      const z = patches[at + 2] - position[2];
      if (x * x + y * y + z * z < reach * patches[at + 3]) return true;
    }
    return false;
  }).found;
}

/**
 * Samples points by area inside the boxes, only where a drone can fly to and detect them. Normals face the side that
 * is seen. There are fewer than `count`, or none, only if next to nothing inside the boxes can be seen.
 */
export function sampleInterestPoints(sampling: PointSampling): InterestPoints {
  const { triangles, count, random, drone = { camera: DEFAULT_CAMERA, flight: DEFAULT_FLIGHT.explorer } } = sampling;
  const surface = new SurfaceSampler(sampling.surface ?? triangles, sampling.boxes, random);
  const sight = new CameraPoseFinder(
    triangles,
    reachableSpaceOf(triangles, sampling.starts),
    drone,
    DIRECTIONS_PER_SIDE,
  );
  const found =
    sampling.layout === 'clustered'
      ? collectClusters(surface, sight, count, random)
      : collect(surface, sight, count).found;
  const points = { positions: new Float32Array(3 * found.length), normals: new Float32Array(3 * found.length) };
  found.forEach(({ position, normal }, point) => {
    for (let i = 0; i < 3; i++) {
      points.positions[3 * point + i] = position[i];
      points.normals[3 * point + i] = normal[i];
    }
  });
  return points;
}
