// The one way from LiDAR rays into a voxel map. `Mapper` stops here, and `ScanIntegrator` builds on the hits.
import type { Keyframe } from '../../src/protocol/percept.js';
import { addressesAlong } from './ray-walker.js';
import { HIT_IS_NEW, HIT_LENGTH, hitsOf, raysOfCloud, type Rays } from './rays.js';
import type { VoxelMap } from './voxel-map.js';

/** An own scan marks free space up to here, and surfaces at any range. Further out its rays are cells apart. */
export const FREE_RANGE_M = 20;

/**
 * Marks as free what rays cross within `freeRangeM`, and as occupied where they end, except in the outermost
 * `borderCells`. Returns the list of `hitsOf`, with `HIT_IS_NEW` set for each hit that added a voxel.
 */
export function insertRays(map: VoxelMap, rays: Rays, freeRangeM: number, borderCells = 0): Int32Array {
  const { grid, free, occupied } = map;
  if (freeRangeM > 0) free.addAll(addressesAlong(grid, rays, freeRangeM));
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
  readonly free: Int32Array;
  /** Addresses. */
  readonly occupied: number[];
}

/** Every receiver of a keyframe has the same grid, so the first one carves it for all. */
const carvings = new WeakMap<Keyframe, Carving>();
/** Scratch space: the words of a set, all zeros between calls, and pairs for those that are in use. */
let spareWords = new Int32Array(0);
let pairs = new Int32Array(0);

/** As `insertRays` for each cloud of a keyframe, at any range. */
export function insertKeyframe(map: VoxelMap, keyframe: Keyframe): void {
  const { free, occupied } = carvings.get(keyframe) ?? carvingOf(map, keyframe);
  const { words } = map.free;
  for (let i = 0; i < free.length; i += 2) words[free[i]] |= free[i + 1];
  for (let i = 0; i < occupied.length; i++) map.addOccupied(occupied[i]);
}

function carvingOf({ grid, free }: VoxelMap, keyframe: Keyframe): Carving {
  if (spareWords.length < free.words.length) {
    spareWords = new Int32Array(free.words.length);
    pairs = new Int32Array(2 * free.words.length + 2);
  }
  const occupied: number[] = [];
  let end = 0;
  for (const cloud of keyframe.clouds) {
    const rays = raysOfCloud(cloud);
    end = gatherWords(addressesAlong(grid, rays, Infinity), end);
    const hits = hitsOf(grid, rays);
    for (let at = 0; at < hits.length; at += HIT_LENGTH) {
      occupied.push(free.address(hits[at + 1], hits[at + 2], hits[at + 3]));
    }
  }
  const carving = { free: takeWords(end), occupied };
  carvings.set(keyframe, carving);
  return carving;
}

/** Adds cells to `spareWords`, and starts a pair from `end` on for each word that was empty. Returns the new end. */
function gatherWords(addresses: Int32Array, end: number): number {
  const words = spareWords;
  const out = pairs;
  for (let i = 0; i < addresses.length; i++) {
    const word = addresses[i] >> 5;
    const before = words[word];
    words[word] = before | (1 << addresses[i]);
    // No branch: it could not be predicted.
    out[end] = word;
    end = (end + (+(before === 0) << 1)) | 0;
  }
  return end;
}

/** Moves the gathered bits into their pairs, and returns a copy of those. */
function takeWords(end: number): Int32Array {
  const words = spareWords;
  const out = pairs.slice(0, end);
  for (let at = 0; at < end; at += 2) {
    out[at + 1] = words[out[at]];
    words[out[at]] = 0;
  }
  return out;
}
