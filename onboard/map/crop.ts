// Crops of a map, or of a level of its pyramid. Whole columns are read as bits, and the kernel turns those into cells.
import { ScratchKernel } from '../../src/core/scratch-kernel.js';
import type { Odometry } from '../../src/protocol/percept.js';
import type { CellSet } from './cell-set.js';
import { UNKNOWN } from './cell-words.js';

/** Cells along forward, left and up. */
export type CropSize = readonly [number, number, number];

/** What a crop shows. */
export interface CropSource {
  /** Of the map, voxel by voxel. */
  readonly free: CellSet;
  /** In cells of 2 to the `level` voxels a side. */
  readonly occupied: CellSet;
  readonly inspected: CellSet;
  readonly level: number;
  /** The word for a cell below the ground. */
  readonly ground: number;
}

/** What `kernel/crop.ts` exports. */
interface CropKernel {
  writeLayer(out: number, area: number, freeMask: number, surfaceMask: number): void;
}

/** The kernel writes four cells at a time. */
const OVERRUN = 3;

const kernel = new ScratchKernel<CropKernel>('map-kernel.wasm');
/** The kernel's memory holds three lists of columns, and then a crop. */
let workspace: { readonly exports: CropKernel; readonly memory: Int32Array } | undefined;

/** Fills the lists of columns with the words that hold the map's layer `bottom`. */
function readColumns(
  { free, occupied, inspected, level }: CropSource,
  { position, yawRad }: Odometry,
  size: CropSize,
  pitchM: number,
  bottom: number,
  out: Int32Array,
): void {
  const { origin, cellM, nx, ny } = occupied.grid;
  const fine = free.grid;
  const forwards = size[0] | 0;
  const lefts = size[1] | 0;
  const area = Math.imul(forwards, lefts);
  const middle = (1 << level) >> 1;
  const freeWords = free.words;
  const occupiedWords = occupied.words;
  const inspectedWords = inspected.words;
  const freeBase = free.address(0, 0, bottom) >> 5;
  const surfaceBase = occupied.address(0, 0, bottom >> level) >> 5;
  const cos = (Math.cos(yawRad) * pitchM) / cellM;
  const sin = (Math.sin(yawRad) * pitchM) / cellM;
  const x0 = (position[0] - origin[0]) / cellM - (cos * (forwards - 1) - sin * (lefts - 1)) / 2;
  const y0 = (position[1] - origin[1]) / cellM - (sin * (forwards - 1) + cos * (lefts - 1)) / 2;
  for (let j = 0, at = 0; j < lefts; j++) {
    for (let i = 0; i < forwards; i++, at++) {
      const x = x0 + cos * i - sin * j;
      const y = y0 + sin * i + cos * j;
      if (!(x >= 0 && y >= 0 && x < nx && y < ny)) {
        out[at] = out[area + at] = 0;
        continue;
      }
      const surface = (surfaceBase + (x | 0) + Math.imul(nx, y | 0)) | 0;
      out[area + at] = occupiedWords[surface];
      out[2 * area + at] = inspectedWords[surface];
      if (level === 0) {
        out[at] = freeWords[surface];
        continue;
      }
      const row = Math.imul(fine.nx, Math.min(fine.ny - 1, (y << level) + middle));
      const word = (freeBase + row + Math.min(fine.nx - 1, (x << level) + middle)) | 0;
      out[at] = freeWords[word] | freeWords[word - 1] | freeWords[word - fine.nx] | freeWords[word - fine.nx - 1];
    }
  }
}

/**
 * A crop that is centred on the drone and turns with it, as a word for each cell. Each takes the state of the source's
 * cell at its centre, and is unknown outside the map. A coarse cell with no surface is free if a ray has crossed its
 * four middle columns. The list lives in a shared buffer, and holds until the next call.
 */
export function cropOf(source: CropSource, odometry: Odometry, size: CropSize, pitchM: number): Int32Array {
  const { level } = source;
  const { origin, cellM, nz } = source.occupied.grid;
  const area = size[0] * size[1];
  const start = 3 * area;
  const end = start + area * size[2];
  if (!workspace || workspace.memory.length < end + OVERRUN) {
    const { exports, buffer } = kernel.reserve(Int32Array.BYTES_PER_ELEMENT * (end + OVERRUN));
    workspace = { exports, memory: new Int32Array(buffer) };
  }
  const { exports, memory } = workspace;
  for (let up = 0, slab = -1; up < size[2]; up++) {
    const heightM = odometry.position[2] + (up - (size[2] - 1) / 2) * pitchM;
    const z = Math.floor((heightM - origin[2]) / cellM);
    const first = start + up * area;
    if (heightM < 0 || z >= nz) {
      memory.fill(heightM < 0 ? source.ground : UNKNOWN, first, first + area);
      continue;
    }
    const bottom = z << level;
    if (bottom >> 5 !== slab) readColumns(source, odometry, size, pitchM, bottom, memory);
    slab = bottom >> 5;
    exports.writeLayer(Int32Array.BYTES_PER_ELEMENT * first, area, ((1 << (1 << level)) - 1) << bottom, 1 << z);
  }
  return memory.subarray(start, end);
}
