import { multiplyRows } from '../../src/core/rotation.js';
import { dot, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import { cellCenter, cubeOffsets, type Grid } from '../../onboard/map/grid.js';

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
