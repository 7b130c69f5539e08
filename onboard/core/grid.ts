import { boundsOf, boxCorners } from '../../src/core/box.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { BLOCK_CELLS } from './limits.js';

/** A regular lattice of cubes. A cell's index is x + nx·(y + ny·z). */
export interface Grid {
  readonly origin: Vec3;
  readonly cellM: number;
  readonly nx: number;
  readonly ny: number;
  readonly nz: number;
}

/** Room to fly around the boxes, and for a border that nothing enters. */
const MARGIN_M = 14;
/** Layers below the ground, so that no neighbourhood of a cell in the air leaves the grid. */
const UNDERGROUND_CELLS = 4;
const MAX_CELLS = 8e6;
/** One free cell must be room enough for a drone. */
const MAX_RADIUS_CELLS = 0.65;

/** The voxel grid of a mission, the same on every node: 1 m cells, unless the volume or the drones are huge. */
export function gridFor({ boxes, fleet, station }: Briefing): Grid {
  const places = [...boxes.flatMap(boxCorners), ...fleet.map((drone) => drone.start), station.position];
  const { min, max } = boundsOf(places);
  const volume = (max[0] - min[0] + 2 * MARGIN_M) * (max[1] - min[1] + 2 * MARGIN_M) * (max[2] + MARGIN_M);
  const widest = Math.max(...fleet.map((drone) => drone.flight.radiusM));
  const cellM = Math.ceil(4 * Math.max(1, widest / MAX_RADIUS_CELLS, Math.cbrt(volume / MAX_CELLS))) / 4;
  const margin = MARGIN_M * cellM;
  const origin: Vec3 = [Math.floor(min[0] - margin), Math.floor(min[1] - margin), -UNDERGROUND_CELLS * cellM];
  const cells = (axis: number): number =>
    BLOCK_CELLS * Math.ceil((max[axis] + margin - origin[axis]) / cellM / BLOCK_CELLS);
  return { origin, cellM, nx: cells(0), ny: cells(1), nz: cells(2) };
}

export function coarsen(grid: Grid, factor: number): Grid {
  const { origin, cellM, nx, ny, nz } = grid;
  return { origin, cellM: cellM * factor, nx: nx / factor, ny: ny / factor, nz: nz / factor };
}

export const cellCount = (grid: Grid): number => grid.nx * grid.ny * grid.nz;

/** The cell that holds a position, or −1 outside the grid. */
export function cellAt(grid: Grid, x: number, y: number, z: number): number {
  const i = (x - grid.origin[0]) / grid.cellM;
  const j = (y - grid.origin[1]) / grid.cellM;
  const k = (z - grid.origin[2]) / grid.cellM;
  if (!(i >= 0 && j >= 0 && k >= 0 && i < grid.nx && j < grid.ny && k < grid.nz)) return -1;
  return (i | 0) + grid.nx * ((j | 0) + grid.ny * (k | 0));
}

export const cellOf = (grid: Grid, point: Vec3): number => cellAt(grid, point[0], point[1], point[2]);

export function cellCoordinates(grid: Grid, cell: number): Vec3 {
  const row = (cell / grid.nx) | 0;
  const k = (row / grid.ny) | 0;
  return [cell - row * grid.nx, row - k * grid.ny, k];
}

export function cellCenter(grid: Grid, cell: number): Vec3 {
  const [i, j, k] = cellCoordinates(grid, cell);
  const { origin, cellM } = grid;
  return [origin[0] + (i + 0.5) * cellM, origin[1] + (j + 0.5) * cellM, origin[2] + (k + 0.5) * cellM];
}

/** Whether a cell lies at least `cells` from every face of the grid. */
export function isInterior(grid: Grid, cell: number, cells: number): boolean {
  const [i, j, k] = cellCoordinates(grid, cell);
  return i >= cells && j >= cells && k >= cells && i < grid.nx - cells && j < grid.ny - cells && k < grid.nz - cells;
}

/** The cells that overlap the cube of half-width `radiusM` around a position. */
export function cellsAround(grid: Grid, center: Vec3, radiusM: number): number[] {
  const { origin, cellM, nx, ny, nz } = grid;
  const first = (axis: number): number => Math.max(0, Math.floor((center[axis] - radiusM - origin[axis]) / cellM));
  const last = (axis: number, count: number): number =>
    Math.min(count - 1, Math.floor((center[axis] + radiusM - origin[axis]) / cellM));
  const i0 = first(0);
  const j0 = first(1);
  const i1 = last(0, nx);
  const j1 = last(1, ny);
  const cells: number[] = [];
  for (let k = first(2), k1 = last(2, nz); k <= k1; k++) {
    for (let j = j0; j <= j1; j++) {
      for (let i = i0; i <= i1; i++) cells.push(i + nx * (j + ny * k));
    }
  }
  return cells;
}

/** The index offsets of the cube of cells from `low` to `high` along each axis, both included. */
export function cubeOffsets(grid: Grid, low: number, high: number): Int32Array {
  const offsets: number[] = [];
  for (let k = low; k <= high; k++) {
    for (let j = low; j <= high; j++) {
      for (let i = low; i <= high; i++) offsets.push(i + grid.nx * (j + grid.ny * k));
    }
  }
  return Int32Array.from(offsets);
}

/** The cells that overlap a ball. */
export function cellsWithin({ origin, cellM, nx, ny, nz }: Grid, center: Vec3, radiusM: number): number[] {
  const x = (center[0] - origin[0]) / cellM;
  const y = (center[1] - origin[1]) / cellM;
  const z = (center[2] - origin[2]) / cellM;
  const radius = radiusM / cellM;
  const cells: number[] = [];
  for (let k = Math.max(0, Math.floor(z - radius)); k < nz && k <= z + radius; k++) {
    for (let j = Math.max(0, Math.floor(y - radius)); j < ny && j <= y + radius; j++) {
      const gapY = Math.max(0, j - y, y - j - 1);
      const gapZ = Math.max(0, k - z, z - k - 1);
      const half = Math.sqrt(radius * radius - gapY * gapY - gapZ * gapZ);
      for (let i = Math.max(0, Math.floor(x - half)); i < nx && i <= x + half; i++) cells.push(i + nx * (j + ny * k));
    }
  }
  return cells;
}
