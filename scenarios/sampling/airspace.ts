import type { Vec3 } from '../../src/core/vector.js';
import { geometryOf } from '../../src/geometry/geometry.js';
import { SolidGrid } from './solid-grid.js';

const REACHED = 2;

/** A cell and the 26 around it, nearest first. */
const NEIGHBOURHOOD = Array.from({ length: 27 }, (_, i): Vec3 => [
  (i % 3) - 1,
  (Math.floor(i / 3) % 3) - 1,
  Math.floor(i / 9) - 1,
]).sort((a, b) => Math.hypot(...a) - Math.hypot(...b));

/** The air that a drone can fly to, as opposed to that inside walls and closed rooms. Found by a flood fill. */
export class Airspace {
  private readonly grid: SolidGrid;

  /** With no starts, the flood begins in the open air. */
  constructor(
    private readonly triangles: Float32Array,
    starts: readonly Vec3[] = [],
  ) {
    this.grid = new SolidGrid(triangles);
    const seeds = starts.map((start) => this.cellInSight(start, 0)).filter((cell) => cell >= 0);
    this.flood(seeds.length > 0 ? seeds : [this.grid.outerCell]);
  }

  reaches(point: Vec3): boolean {
    return this.cellInSight(point, REACHED) >= 0;
  }

  /** A cell in the given state whose centre is next to the point and in sight of it, or −1. */
  private cellInSight(point: Vec3, state: number): number {
    const { grid } = this;
    const [x, y, z] = grid.coordinatesOf(point);
    if (!grid.holds(x, y, z)) return z >= 0 && grid.cells[grid.outerCell] === state ? grid.outerCell : -1;
    for (const [dx, dy, dz] of NEIGHBOURHOOD) {
      if (!grid.holds(x + dx, y + dy, z + dz)) continue;
      const cell = grid.indexOf(x + dx, y + dy, z + dz);
      if (grid.cells[cell] !== state) continue;
      if (geometryOf(this.triangles).segmentClear(point, grid.centreOf(x + dx, y + dy, z + dz))) return cell;
    }
    return -1;
  }

  /** Fills whole rows along x at a time, and queues one cell for each free run beside a row. */
  private flood(pending: number[]): void {
    const { cells, counts } = this.grid;
    const [nx, ny, nz] = counts;
    const queueRuns = (from: number, to: number): void => {
      for (let cell = from; cell <= to; cell++) {
        if (cells[cell] === 0 && (cell === from || cells[cell - 1] !== 0)) pending.push(cell);
      }
    };
    for (let seed = pending.pop(); seed !== undefined; seed = pending.pop()) {
      if (cells[seed] !== 0) continue;
      const row = Math.floor(seed / nx);
      let [from, to] = [seed, seed];
      while (from > row * nx && cells[from - 1] === 0) from--;
      while (to < (row + 1) * nx - 1 && cells[to + 1] === 0) to++;
      cells.fill(REACHED, from, to + 1);
      if (row % ny > 0) queueRuns(from - nx, to - nx);
      if (row % ny < ny - 1) queueRuns(from + nx, to + nx);
      if (row >= ny) queueRuns(from - nx * ny, to - nx * ny);
      if (row < ny * (nz - 1)) queueRuns(from + nx * ny, to + nx * ny);
    }
  }
}

const openAir = new WeakMap<Float32Array, Airspace>();

/** The air that can be reached from the starts or, with none, from outside. */
export function airspaceOf(triangles: Float32Array, starts: readonly Vec3[] = []): Airspace {
  let outside = openAir.get(triangles);
  if (!outside) openAir.set(triangles, (outside = new Airspace(triangles)));
  return starts.every((start) => outside.reaches(start)) ? outside : new Airspace(triangles, starts);
}
