import { radians } from '../../src/core/scalar.js';
import { distance, dot, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import { cellCenter, cellsAround, type Grid } from '../../onboard/map/grid.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import { MIN_HEIGHT_M, type ClearanceChecker } from '../../onboard/navigation/clearance.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import type { CellCluster } from '../shared/clustering.js';
import type { StarSettings } from './settings.js';

export interface ClusterViewpoint {
  readonly position: Vec3;
  /** A unit vector to the cluster's centre. */
  readonly direction: Vec3;
  /** The cells of the cluster. */
  readonly cells: readonly number[];
}

const AZIMUTHS = 12;
const RADII = 3;
/** Level first. The others are for roofs and undersides. */
const ELEVATIONS_DEG = [0, 50, -50];
/** So many of a cluster's cells stand for it. */
const PROBES = 6;

/** Whether no occupied voxel lies between two places, but for the last `slackM`. */
export function inSight(map: VoxelMap, from: Vec3, to: Vec3, slackM = 0): boolean {
  const rangeM = distance(from, to);
  const [dx, dy, dz] = [(to[0] - from[0]) / rangeM, (to[1] - from[1]) / rangeM, (to[2] - from[2]) / rangeM];
  return map.firstOccupied(from, dx, dy, dz, rangeM - slackM) < 0;
}

function isInflated(map: VoxelMap, position: Vec3, inflationM: number): boolean {
  return cellsAround(map.grid, position, inflationM).some((voxel) => {
    const center = cellCenter(map.grid, voxel);
    return distance(center, position) < inflationM && map.occupied.holds(center);
  });
}

/**
 * Samples places on cylinders about a cluster, and returns the first of those that cover most of its cells.
 * The rolling LiDAR covers every direction; the camera covers a cone about the cluster's centre.
 */
export function viewpointFor(
  { cells, center }: CellCluster,
  grid: Grid,
  clearance: ClearanceChecker,
  { lidar, camera }: DroneSpec,
  { minViewM, maxViewM, inflationM }: StarSettings,
): ClusterViewpoint | null {
  const { map } = clearance.airspace;
  const count = Math.min(PROBES, cells.length);
  const probes = Array.from({ length: count }, (_, i) =>
    cellCenter(grid, cells[Math.floor((i * cells.length) / count)]),
  );
  const minCosine = lidar ? -1 : Math.cos(radians(camera.horizontalFovDeg + camera.verticalFovDeg) / 4);
  let best: ClusterViewpoint | null = null;
  let mostCovered = 0;
  for (const elevationRad of ELEVATIONS_DEG.map(radians)) {
    for (let sample = 0; sample < RADII * AZIMUTHS && mostCovered < count; sample++) {
      const rangeM = minViewM + ((maxViewM - minViewM) * Math.floor(sample / AZIMUTHS)) / (RADII - 1);
      const azimuthRad = (2 * Math.PI * sample) / AZIMUTHS;
      const x = center[0] + rangeM * Math.cos(elevationRad) * Math.cos(azimuthRad);
      const y = center[1] + rangeM * Math.cos(elevationRad) * Math.sin(azimuthRad);
      const z = center[2] + rangeM * Math.sin(elevationRad);
      if (z < MIN_HEIGHT_M || !clearance.isClear(x, y, z)) continue;
      const position: Vec3 = [x, y, z];
      const direction = normalize(subtract(center, position));
      let covered = count;
      for (let i = 0; i < count && covered > mostCovered; i++) {
        const inView = dot(normalize(subtract(probes[i], position)), direction) >= minCosine;
        if (!inView || !inSight(map, position, probes[i], map.grid.cellM)) covered--;
      }
      if (covered <= mostCovered || isInflated(map, position, inflationM)) continue;
      mostCovered = covered;
      best = { position, direction, cells };
    }
  }
  return best;
}
