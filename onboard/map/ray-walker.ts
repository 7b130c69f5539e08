// The cells that rays cross, from the kernel in `kernel/`. Each list holds until the next call.
import { ScratchKernel } from '../../src/core/scratch-kernel.js';
import type { Grid } from './grid.js';
import type { Rays } from './rays.js';

/** What `kernel/walk.ts` exports. */
interface WalkKernel {
  setBuffers(directions: number, ranges: number, list: number): void;
  setGrid(cellM: number, nx: number, ny: number, nz: number): void;
  listCells(x: number, y: number, z: number, count: number, maxM: number): number;
  listThinned(x: number, y: number, z: number, count: number, maxM: number): number;
}

interface Workspace {
  readonly exports: WalkKernel;
  readonly directions: Float32Array;
  readonly ranges: Float32Array;
  readonly list: Int32Array;
}

const KERNEL_SCRATCH_BYTES = 64;
/** The kernel writes four samples at a time. */
const OVERRUN = 3;

const kernel = new ScratchKernel<WalkKernel>('map-kernel.wasm');
let workspace: Workspace | undefined;

function workspaceFor(rays: number, samples: number): Workspace {
  if (workspace && workspace.ranges.length >= rays && workspace.list.length >= samples) return workspace;
  const mostRays = Math.max(rays, workspace?.ranges.length ?? 0);
  const mostSamples = Math.max(samples, workspace?.list.length ?? 0);
  const rangesAt = KERNEL_SCRATCH_BYTES + 12 * mostRays;
  const listAt = rangesAt + 4 * mostRays;
  const { exports, buffer } = kernel.reserve(listAt + 4 * mostSamples);
  exports.setBuffers(KERNEL_SCRATCH_BYTES, rangesAt, listAt);
  return (workspace = {
    exports,
    directions: new Float32Array(buffer, KERNEL_SCRATCH_BYTES, 3 * mostRays),
    ranges: new Float32Array(buffer, rangesAt, mostRays),
    list: new Int32Array(buffer, listAt, mostSamples),
  });
}

function walk(grid: Grid, { origin, directions, rangesM }: Rays, maxRangeM: number, thinned: boolean): Int32Array {
  const { cellM, nx, ny, nz } = grid;
  const rays = rangesM.length;
  const space = workspaceFor(rays, rays * Math.ceil(Math.min(maxRangeM / cellM, nx + ny + nz) + 1) + OVERRUN);
  const { exports } = space;
  space.directions.set(directions);
  space.ranges.set(rangesM);
  exports.setGrid(cellM, nx, ny, nz);
  const x = (origin[0] - grid.origin[0]) / cellM;
  const y = (origin[1] - grid.origin[1]) / cellM;
  const z = (origin[2] - grid.origin[2]) / cellM;
  const count = thinned ? exports.listThinned(x, y, z, rays, maxRangeM) : exports.listCells(x, y, z, rays, maxRangeM);
  return space.list.subarray(0, count);
}

/** The indices of the cells that rays cross before they end, sampled one cell length apart, with repeats. */
export const cellsAlong = (grid: Grid, rays: Rays, maxRangeM: number): Int32Array => walk(grid, rays, maxRangeM, false);

/**
 * As `cellsAlong`, but as addresses in a `CellSet`. Near their origin many rays cross the same cells, so only some are
 * walked there.
 */
export const addressesAlong = (grid: Grid, rays: Rays, maxRangeM: number): Int32Array =>
  walk(grid, rays, maxRangeM, true);
