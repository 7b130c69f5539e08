import { cellCenter, cellsAround, cubeOffsets, cellCoordinates, type Grid } from '../../onboard/core/grid.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import { type ClearanceChecker } from '../../onboard/control/clearance.js';
import { MIN_HEIGHT_M } from '../../onboard/core/limits.js';
import { multiplyRows } from '../../src/core/rotation.js';
import { radians } from '../../src/core/scalar.js';
import { distance, dot, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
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
    return distance(center, position) < inflationM && center[2] >= 0 && map.occupancyAt(center) === 'occupied';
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

export interface CellCluster {
  readonly cells: readonly number[];
  readonly center: Vec3;
}

const POWER_ITERATIONS = 12;

function meanOf(points: readonly Vec3[]): Vec3 {
  let [x, y, z] = [0, 0, 0];
  for (const point of points) {
    x += point[0];
    y += point[1];
    z += point[2];
  }
  return [x / points.length, y / points.length, z / points.length];
}

/** The first principal component of offsets from a mean, by power iteration from a direction that has some of it. */
function principalAxis(offsets: readonly Vec3[], guess: Vec3): Vec3 {
  let [xx, xy, xz, yy, yz, zz] = [0, 0, 0, 0, 0, 0];
  for (const [x, y, z] of offsets) {
    xx += x * x;
    xy += x * y;
    xz += x * z;
    yy += y * y;
    yz += y * z;
    zz += z * z;
  }
  const covariance = [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]] as const; // prettier-ignore
  let axis = guess;
  for (let i = 0; i < POWER_ITERATIONS; i++) axis = normalize(multiplyRows(covariance, axis));
  return axis;
}

/** Halves a set of cells across its principal axis, again and again, until none lies beyond `radiusM` of its centre. */
function split(grid: Grid, cells: readonly number[], radiusM: number): CellCluster[] {
  const points = cells.map((cell) => cellCenter(grid, cell));
  const center = meanOf(points);
  const offsets = points.map((point) => subtract(point, center));
  const farthest = offsets.reduce((a, b) => (dot(b, b) > dot(a, a) ? b : a));
  if (dot(farthest, farthest) <= radiusM * radiusM) return [{ cells, center }];
  const axis = principalAxis(offsets, farthest);
  const halves = [true, false].map((side) => cells.filter((_, i) => dot(offsets[i], axis) > 0 === side));
  return halves.flatMap((half) => split(grid, half, radiusM));
}

/** Groups cells that touch, even at a corner, and splits each large group by principal component analysis. */
export function clusterCells(grid: Grid, cells: readonly number[], radiusM: number): CellCluster[] {
  const around = cubeOffsets(grid, -1, 1);
  const left = new Set(cells);
  const clusters: CellCluster[] = [];
  for (const seed of left) {
    left.delete(seed);
    const group = [seed];
    for (let i = 0; i < group.length && left.size > 0; i++) {
      for (let j = 0; j < around.length; j++) if (left.delete(group[i] + around[j])) group.push(group[i] + around[j]);
    }
    clusters.push(...split(grid, group, radiusM));
  }
  return clusters;
}

/** A block's edge, in cluster radii. */
const BLOCK_RADII = 3;
/** A block is clustered anew when its number of cells has changed by this share. */
const STALE_SHARE = 0.25;
/** More of the airspace may be known after this time, so clusters with no viewpoint are tried again. */
const RETRY_S = 30;
const MIN_CELLS = 4;

interface CachedBlock {
  readonly size: number;
  readonly viewpoints: readonly ClusterViewpoint[];
  readonly retryAtS: number;
}

/** Keeps clusters and their viewpoints up to date incrementally: only blocks of space that have changed are redone. */
export class ClusterViewpointCache {
  private blocks = new Map<number, CachedBlock>();

  constructor(
    private readonly grid: Grid,
    private readonly radiusM: number,
  ) {}

  /** One viewpoint for each cluster of `cells` that has any. */
  update(
    cells: readonly number[],
    timeS: number,
    viewpointOf: (cluster: CellCluster) => ClusterViewpoint | null,
  ): ClusterViewpoint[] {
    const blocks = new Map<number, CachedBlock>();
    for (const [key, members] of this.byBlock(cells)) {
      let block = this.blocks.get(key);
      if (!block || timeS >= block.retryAtS || Math.abs(members.length - block.size) > STALE_SHARE * block.size) {
        const clusters = clusterCells(this.grid, members, this.radiusM).filter(
          (each) => each.cells.length >= MIN_CELLS,
        );
        const viewpoints = clusters.flatMap((cluster) => viewpointOf(cluster) ?? []);
        const retryAtS = viewpoints.length < clusters.length ? timeS + RETRY_S : Infinity;
        block = { size: members.length, viewpoints, retryAtS };
      }
      blocks.set(key, block);
    }
    this.blocks = blocks;
    return [...blocks.values()].flatMap(({ viewpoints }) => viewpoints);
  }

  clear(): void {
    this.blocks.clear();
  }

  private byBlock(cells: readonly number[]): Map<number, number[]> {
    const { grid } = this;
    const edge = Math.ceil((BLOCK_RADII * this.radiusM) / grid.cellM);
    const blocks = new Map<number, number[]>();
    for (const cell of cells) {
      const [x, y, z] = cellCoordinates(grid, cell);
      const key = Math.floor(x / edge) + grid.nx * (Math.floor(y / edge) + grid.ny * Math.floor(z / edge));
      const members = blocks.get(key);
      if (members) members.push(cell);
      else blocks.set(key, [cell]);
    }
    return blocks;
  }
}
