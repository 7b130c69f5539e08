// The one way from LiDAR rays into a voxel map. `Mapper` stops here, and `ScanIntegrator` builds on the hits.
import type { Keyframe } from '../../src/protocol/percept.js';
import { CellSet } from './cell-set.js';
import { carve, HIT_IS_NEW, HIT_LENGTH, hitsOf, raysOfKeyframe, type Rays } from './rays.js';
import type { VoxelMap } from './voxel-map.js';

/** An own scan marks free space up to here, and surfaces at any range. Further out its rays are cells apart. */
export const FREE_RANGE_M = 20;

/**
 * Marks as free what rays cross within `freeRangeM`, and as occupied where they end, except in the outermost
 * `borderCells`. Returns the list of `hitsOf`, with `HIT_IS_NEW` set for each hit that added a voxel.
 */
export function insertRays(map: VoxelMap, rays: Rays, freeRangeM: number, borderCells = 0): Int32Array {
  const { grid, free, occupied } = map;
  if (freeRangeM > 0) carve(free, rays, freeRangeM);
  const hits = hitsOf(grid, rays);
  for (let at = 0; at < hits.length; at += HIT_LENGTH) {
    const i = hits[at + 1];
    const j = hits[at + 2];
    const k = hits[at + 3];
    const inside =
      borderCells === 0 || Math.min(i, j, k, grid.nx - 1 - i, grid.ny - 1 - j, grid.nz - 1 - k) >= borderCells;
    hits[at + HIT_IS_NEW] = +(inside && map.addOccupied(occupied.address(i, j, k)));
  }
  return hits;
}

/** What `insertRays` would add to an empty map. */
interface Carving {
  /** Pairs of a word's index and its bits. */
  readonly free: number[];
  /** Addresses. */
  readonly occupied: number[];
}

/** Every receiver of a keyframe has the same grid, so the first one carves it for all. */
const carvings = new WeakMap<Keyframe, Carving>();
/** Scratch space, all zeros between calls. */
let spareWords = new Int32Array(0);

/** As `insertRays` for each cloud of a keyframe, at any range. */
export function insertKeyframe(map: VoxelMap, keyframe: Keyframe): void {
  const { free, occupied } = carvings.get(keyframe) ?? carvingOf(map, keyframe);
  const { words } = map.free;
  for (let i = 0; i < free.length; i += 2) words[free[i]] |= free[i + 1];
  for (let i = 0; i < occupied.length; i++) map.addOccupied(occupied[i]);
}

function carvingOf(map: VoxelMap, keyframe: Keyframe): Carving {
  const { grid } = map;
  const { length } = map.free.words;
  if (spareWords.length < length) spareWords = new Int32Array(length);
  const scratch = new CellSet(grid, spareWords);
  const free: number[] = [];
  const occupied: number[] = [];
  for (const rays of raysOfKeyframe(keyframe)) {
    const words = carve(scratch, rays, Infinity);
    for (let i = 0; i < words.length; i++) free.push(words[i], 0);
    const hits = hitsOf(grid, rays);
    for (let i = 0; i < hits.length; i += HIT_LENGTH)
      occupied.push(scratch.address(hits[i + 1], hits[i + 2], hits[i + 3]));
  }
  for (let i = 0; i < free.length; i += 2) {
    free[i + 1] = scratch.words[free[i]];
    scratch.words[free[i]] = 0;
  }
  carvings.set(keyframe, { free, occupied });
  return { free, occupied };
}
