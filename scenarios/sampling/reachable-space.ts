import { dot, type Vec3 } from '../../src/core/vector.js';
import { geometryOf, type Geometry } from '../../src/geometry/geometry.js';
import { FREE, VoxelizedMesh } from './voxelized-mesh.js';

const REACHED = 2;
/** Free, but beside a solid cell. */
const CRAMPED = 3;
/** Coarser cells keep their distance from surfaces as they are. */
const MAX_MARGIN_M = 2;
/** How many cells the reachable space extends into free cells that lie beside solid ones. */
const NEAR_SURFACE_CELLS = 2;

/** The offsets of the cells up to `reach` away along each axis, nearest first, as a flat x, y, z list. */
function neighborhood(reach: number): Int8Array {
  const along = Array.from({ length: 2 * reach + 1 }, (_, i) => i - reach);
  const offsets = along.flatMap((x) => along.flatMap((y) => along.map((z): Vec3 => [x, y, z])));
  return Int8Array.from(offsets.sort((a, b) => dot(a, a) - dot(b, b)).flat());
}
const [ADJACENT, NEARBY] = [neighborhood(1), neighborhood(1 + NEAR_SURFACE_CELLS)];

/**
 * The air that a drone can fly to, as opposed to that inside walls and closed rooms. A flood fill finds it, and does
 * not pass gaps under about 3 m. Real models are hollow and have such cracks, which planners need not fly through.
 */
export class ReachableSpace {
  private readonly grid: VoxelizedMesh;
  private readonly geometry: Geometry;

  /** With no starts, the flood begins in the open air. */
  constructor(triangles: Float32Array, starts: readonly Vec3[] = []) {
    this.geometry = geometryOf(triangles);
    this.grid = new VoxelizedMesh(triangles);
    const { cells, cellM, outerCell, solid } = this.grid;
    const cramped = cellM < MAX_MARGIN_M ? this.spread(solid, FREE, CRAMPED) : [];

    const seeds = starts.map((start) => this.cellInSight(start, FREE, NEARBY)).filter((cell) => cell >= 0);
    this.flood(seeds.length > 0 ? seeds : [outerCell]);
    let front = this.bordering(cramped, REACHED);
    for (const cell of front) cells[cell] = REACHED;
    for (let lean = 1; lean < NEAR_SURFACE_CELLS; lean++) front = this.spread(front, CRAMPED, REACHED);
  }

  reaches(point: Vec3): boolean {
    return this.cellInSight(point, REACHED, ADJACENT) >= 0;
  }

  /** From a cell's index to those of the six that share a face with it. The grid's border keeps them from wrapping. */
  private steps(): number[] {
    const [nx, ny] = this.grid.counts;
    return [1, -1, nx, -nx, nx * ny, -nx * ny];
  }

  /** Those of some cells that have a neighbour in a state. */
  private bordering(candidates: readonly number[], state: number): number[] {
    const { cells } = this.grid;
    const steps = this.steps();
    return candidates.filter((cell) => {
      for (let i = 0; i < steps.length; i++) if (cell + steps[i] >= 0 && cells[cell + steps[i]] === state) return true;
      return false;
    });
  }

  /** Turns the neighbours of `sources` from one state to another, and lists them. */
  private spread(sources: readonly number[], from: number, to: number): number[] {
    const { cells } = this.grid;
    const turned: number[] = [];
    for (const step of this.steps()) {
      for (const cell of sources) {
        if (cell + step < 0 || cells[cell + step] !== from) continue;
        cells[cell + step] = to;
        turned.push(cell + step);
      }
    }
    return turned;
  }

  /** A cell in the given state whose centre is near the point and in sight of it, or −1. */
  private cellInSight(point: Vec3, state: number, offsets: Int8Array): number {
    const { grid } = this;
    const at = grid.coordinatesOf(point);
    if (!grid.holds(at[0], at[1], at[2]))
      return at[2] >= 0 && grid.cells[grid.outerCell] === state ? grid.outerCell : -1;
    for (let i = 0; i < offsets.length; i += 3) {
      const x = (at[0] + offsets[i]) | 0;
      const y = (at[1] + offsets[i + 1]) | 0;
      const z = (at[2] + offsets[i + 2]) | 0;
      if (!grid.holds(x, y, z) || grid.cells[grid.indexOf(x, y, z)] !== state) continue;
      if (this.geometry.segmentClear(point, grid.centerOf(x, y, z))) return grid.indexOf(x, y, z);
    }
    return -1;
  }

  /** Fills whole runs along x at a time, and queues one cell for each free run beside them. */
  private flood(pending: number[]): void {
    const { grid } = this;
    const { cells } = grid;
    const [nx, ny, nz] = grid.counts;
    const queueRuns = (from: number, end: number): void => {
      for (let cell = from; cell < end; cell = grid.endOfRun(cell, end)) if (cells[cell] === FREE) pending.push(cell);
    };
    for (let seed = pending.pop(); seed !== undefined; seed = pending.pop()) {
      if (cells[seed] !== FREE) continue;
      const row = Math.floor(seed / nx);
      let from = seed;
      while (from > row * nx && cells[from - 1] === FREE) from--;
      const end = grid.endOfRun(seed, (row + 1) * nx);
      cells.fill(REACHED, from, end);
      if (row % ny > 0) queueRuns(from - nx, end - nx);
      if (row % ny < ny - 1) queueRuns(from + nx, end + nx);
      if (row >= ny) queueRuns(from - nx * ny, end - nx * ny);
      if (row < ny * (nz - 1)) queueRuns(from + nx * ny, end + nx * ny);
    }
  }
}

const openAir = new WeakMap<Float32Array, ReachableSpace>();

/** The air that can be reached from the starts or, with none, from outside. */
export function reachableSpaceOf(triangles: Float32Array, starts: readonly Vec3[] = []): ReachableSpace {
  let outside = openAir.get(triangles);
  if (!outside) openAir.set(triangles, (outside = new ReachableSpace(triangles)));
  return starts.every((start) => outside.reaches(start)) ? outside : new ReachableSpace(triangles, starts);
}
