import { addScaled, dot, type Vec3 } from '../../src/core/vector.js';
import { geometryOf, type Geometry } from '../../src/geometry/geometry.js';
import { CRAMPED, FIRST_STEP, FREE, REACHED, SOLID } from './cell-states.js';
import { editCells } from './grid-kernel.js';
import { VoxelizedMesh } from './voxelized-mesh.js';

/** Coarser cells keep their distance from surfaces as they are. */
const MAX_MARGIN_M = 2;
/** How many cells the reachable space extends into free cells that lie beside solid ones. */
const NEAR_SURFACE_CELLS = 2;
/** What the kernel's flood stacks for each run of free cells along x. */
const RUN_BYTES = 8;

/** The offsets of the cells up to `reach` away along each axis, nearest first, as a flat x, y, z list. */
function neighborhood(reach: number): Int8Array {
  const along = Array.from({ length: 2 * reach + 1 }, (_, i) => i - reach);
  const offsets = along.flatMap((x) => along.flatMap((y) => along.map((z): Vec3 => [x, y, z])));
  return Int8Array.from(offsets.sort((a, b) => dot(a, a) - dot(b, b)).flat());
}
const [ADJACENT, NEARBY] = [neighborhood(1), neighborhood(1 + NEAR_SURFACE_CELLS)];
const CORNERS = [-1, 1].flatMap((x) => [-1, 1].flatMap((y) => [-1, 1].map((z): Vec3 => [x, y, z])));

/**
 * The air that a drone can fly to, as opposed to that inside walls and closed rooms. A flood fill finds it. By default
 * it passes only gaps of over 3 to 4 m, so that no point or start is put where it is hard to get to.
 */
export class ReachableSpace {
  /** @internal */
  readonly grid: VoxelizedMesh;
  private readonly geometry: Geometry;

  /** With no starts, the flood begins in the open air. With `gapM`, it also passes gaps down to that width. */
  constructor(triangles: Float32Array, starts: readonly Vec3[] = [], gapM?: number) {
    this.geometry = geometryOf(triangles);
    this.grid = new VoxelizedMesh(triangles);
    const { cellM, counts, outerCell } = this.grid;
    if (cellM < MAX_MARGIN_M) editCells(this.grid, 0, (kernel) => kernel.spread(SOLID, FREE, CRAMPED));

    const seeds = starts.map((start) => this.cellInSight(start, FREE, NEARBY)).filter((cell) => cell >= 0);
    const mostRuns = Math.ceil(counts[0] / 2) * counts[1] * counts[2];
    editCells(this.grid, RUN_BYTES * mostRuns, (kernel, stack) => {
      for (const seed of seeds.length > 0 ? seeds : [outerCell]) kernel.flood(seed, stack.byteOffset);
    });
    if (gapM !== undefined) this.threadGaps(gapM / 2);
    editCells(this.grid, 0, (kernel) => {
      for (let step = 0; step < NEAR_SURFACE_CELLS; step++) {
        kernel.spread(step === 0 ? REACHED : FIRST_STEP + step - 1, CRAMPED, FIRST_STEP + step);
      }
      for (let step = 0; step < NEAR_SURFACE_CELLS; step++) kernel.replace(FIRST_STEP + step, REACHED);
    });
  }

  /** Extends the flood wherever a sphere can move from the roomiest place of one cell to that of the next. */
  private threadGaps(radiusM: number): void {
    const { grid, geometry } = this;
    const { cells, counts } = grid;
    const strides = [1, counts[0], counts[0] * counts[1]];
    const coordinatesOf = (cell: number): [number, number, number] => [
      cell % counts[0],
      Math.floor(cell / strides[1]) % counts[1],
      Math.floor(cell / strides[2]),
    ];
    const front: number[] = [];
    const spreadFrom = (cell: number): void => {
      for (let move = 0; move < 6; move++) {
        const axis = move >> 1;
        const side = move & 1 ? 1 : -1;
        const next = cell + side * strides[axis];
        if (cells[next] === REACHED) continue;
        const at = coordinatesOf(cell);
        at[axis] += side;
        const to = grid.holds(...at) && this.roomiestPlace(at, radiusM);
        const from = to && this.roomiestPlace(coordinatesOf(cell), radiusM);
        if (!to || !from || geometry.sweepSphere(from, to, radiusM)) continue;
        cells[next] = REACHED;
        front.push(next);
      }
    };
    for (let cell = 0; cell < cells.length; cell++) if (cells[cell] === REACHED) spreadFrom(cell);
    for (let cell = front.pop(); cell !== undefined; cell = front.pop()) spreadFrom(cell);
  }

  reaches(point: Vec3): boolean {
    return this.cellInSight(point, REACHED, ADJACENT) >= 0;
  }

  /** Of a cell's centre and those of its eighths, the farthest from any surface. Null if a sphere fits at none. */
  private roomiestPlace(at: Vec3, radiusM: number): Vec3 | null {
    const { grid, geometry } = this;
    const center = grid.centerOf(...at);
    const ampleM = radiusM + grid.cellM / 2;
    let best = { place: center, roomM: geometry.distanceToSurface(center, ampleM) };
    if (best.roomM === Infinity) return center;
    if (best.roomM < radiusM - grid.cellM / 2) return null;
    for (const corner of CORNERS) {
      const place = addScaled(center, corner, grid.cellM / 4);
      const roomM = geometry.distanceToSurface(place, ampleM);
      if (roomM > best.roomM) best = { place, roomM };
    }
    return best.roomM > radiusM ? best.place : null;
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
}

const openAir = new WeakMap<Float32Array, ReachableSpace>();

/** The air that can be reached from the starts or, with none, from outside. */
export function reachableSpaceOf(triangles: Float32Array, starts: readonly Vec3[] = []): ReachableSpace {
  let outside = openAir.get(triangles);
  if (!outside) openAir.set(triangles, (outside = new ReachableSpace(triangles)));
  return starts.every((start) => outside.reaches(start)) ? outside : new ReachableSpace(triangles, starts);
}
