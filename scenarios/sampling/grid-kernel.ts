import { ScratchKernel } from '../../src/core/scratch-kernel.js';
import type { Vec3 } from '../../src/core/vector.js';
import { OUTSIDE } from './cell-states.js';

/** What `kernel/index.ts` exports. */
export interface GridKernel {
  setGrid(address: number, nx: number, ny: number, nz: number): void;
  voxelize(triangles: number, count: number, x: number, y: number, cellM: number, groundM: number): void;
  spread(source: number, from: number, to: number): void;
  replace(from: number, to: number): void;
  flood(seed: number, stack: number): void;
}

const KERNEL_SCRATCH_BYTES = 128;
const VECTOR_BYTES = 16;

const kernel = new ScratchKernel<GridKernel>('grid-kernel.wasm');

/** Lets the kernel change a grid's cells. `work` also gets `spareBytes` of the kernel's memory, as a view. */
export function editCells(
  { cells, counts }: { readonly cells: Uint8Array; readonly counts: Vec3 },
  spareBytes: number,
  work: (kernel: GridKernel, spare: Float32Array) => void,
): void {
  const padding = counts[0] * counts[1] + VECTOR_BYTES;
  const cellsAt = KERNEL_SCRATCH_BYTES + padding;
  const spareAt = VECTOR_BYTES * Math.ceil((cellsAt + cells.length + padding) / VECTOR_BYTES);
  const { exports, buffer } = kernel.reserve(spareAt + spareBytes);
  const memory = new Uint8Array(buffer);
  memory.fill(OUTSIDE, 0, cellsAt).fill(OUTSIDE, cellsAt + cells.length, spareAt);
  memory.set(cells, cellsAt);
  exports.setGrid(cellsAt, counts[0], counts[1], counts[2]);
  work(exports, new Float32Array(buffer, spareAt, spareBytes / Float32Array.BYTES_PER_ELEMENT));
  cells.set(memory.subarray(cellsAt, cellsAt + cells.length));
}
