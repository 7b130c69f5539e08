// Walks rays through a grid. Lengths are in cells, and samples are one cell length apart.
import { resize } from '../../../src/core/kernel/lists';
import {
  distance,
  floorOf,
  leastOf,
  scale,
  splatX,
  splatY,
  splatZ,
  subtract,
  Vec,
  zero,
} from '../../../src/core/kernel/vector';
import { Ray } from '../../../src/protocol/kernel/percept';
import { CellSet } from './cell-set';
import { Grid } from '../../core/kernel/grid';

/** Fixed point keeps the inner loop in integers. */
const FRACTION_BITS = 16;
const ONE: f64 = 65536;
/** Keeps rounding from carrying a sample out of the grid. */
const INSET_CELLS: f32 = 0.05;
/** A ray is taken to be covered by another while they are within this many cells. */
const ALIKE_CELLS = 0.5;
/** Of so many rays in a row, one is walked from its origin. */
const BUNDLE_RAYS = 16;
/** Rays are walked so many at a time, so that their samples stay in the processor's cache. */
export const WALK_BATCH = 8 * BUNDLE_RAYS;
/** Scratch space, for each ray of a batch: its step in fixed point, the samples that it has, and those that it leaves out. */
const STEPS = memory.data(16 * WALK_BATCH, 16);
const COUNTS = memory.data(4 * WALK_BATCH, 16);
const SKIPPED = memory.data(4 * WALK_BATCH, 16);

/** Fills `STEPS` and `COUNTS`. It takes no branch, so that the divisions of several rays overlap. */
function measure(grid: Grid, start: Vec, rays: usize, count: i32, maxM: f64, longest: i32): void {
  const inset = f32x4.splat(INSET_CELLS);
  const below = subtract(inset, start);
  const above = subtract(subtract(f32x4.convert_i32x4_s(grid.counts), inset), start);
  const perM = f32x4.splat(f32(1 / grid.cellM));
  const farthest = f32x4.splat(f32(maxM));
  const most = f32x4.splat(f32(longest));
  const one = f32x4.splat(f32(ONE));
  const half = f32x4.splat(0.5);
  const two = f32x4.splat(2);
  for (let i = 0; i < count; i++) {
    const ray = v128.load(rays + 16 * i);
    const exits = f32x4.div(v128.bitselect(below, above, i32x4.shr_s(ray, 31)), ray);
    const range = f32x4.mul(f32x4.pmin(v128.shuffle<i32>(ray, ray, 3, 3, 3, 3), farthest), perM);
    // A direction that is no unit vector, or no number, must not lead out of the grid either.
    const sound = v128.and(f32x4.le(f32x4.abs(ray), two), f32x4.gt(range, zero()));
    const reach = f32x4.pmin(most, v128.and(f32x4.pmin(range, exits), sound));
    store<i32>(COUNTS + 4 * i, -i32x4.extract_lane(floorOf(f32x4.splat(f32(-leastOf(reach)))), 0));
    v128.store(STEPS + 16 * i, floorOf(f32x4.add(f32x4.mul(ray, one), half)));
  }
}

/**
 * Fills `SKIPPED` with how far an earlier ray covers each. The earlier one is 1, 2, 4 or 8 places back, as in a binary
 * tree, so that the rays still walked at any range are about a cell apart.
 */
function cover(rays: usize, count: i32): void {
  for (let i = 0; i < count; i++) {
    const other = i & (i - 1);
    const alike = f32(ALIKE_CELLS) / f32(distance(v128.load(rays + 16 * i), v128.load(rays + 16 * other)));
    const covered = f32x4.pmin(f32x4.splat(f32(load<i32>(COUNTS + 4 * other) - 1)), f32x4.splat(alike));
    const follows = i32((i & (BUNDLE_RAYS - 1)) != 0);
    store<i32>(SKIPPED + 4 * i, max(0, i32x4.extract_lane(floorOf(covered), 0)) * follows);
  }
}

/** Four samples along one axis. */
function firstSamples(start: v128, step: v128, numbers: v128): v128 {
  return i32x4.add(start, i32x4.mul(step, numbers));
}

/** Writes the samples of the rays that were measured, and returns where they end. */
function sample(grid: Grid, start: Vec, count: i32, inSet: bool, list: usize): usize {
  const fixed = i32x4.trunc_sat_f32x4_s(scale(start, ONE));
  const nx = i32x4.splat(grid.nx);
  const layer = i32x4.splat(grid.nx * grid.ny);
  const inColumn = i32x4.splat(31);
  let end = list;
  for (let i = 0; i < count; i++) {
    const skipped = inSet ? load<i32>(SKIPPED + 4 * i) : 0;
    const numbers = i32x4.add(i32x4.splat(skipped), i32x4(0, 1, 2, 3));
    const step = v128.load(STEPS + 16 * i);
    let x = firstSamples(splatX(fixed), splatX(step), numbers);
    let y = firstSamples(splatY(fixed), splatY(step), numbers);
    let z = firstSamples(splatZ(fixed), splatZ(step), numbers);
    const stride = i32x4.shl(step, 2);
    let at = end;
    end += 4 * max(0, load<i32>(COUNTS + 4 * i) - skipped);
    // What is written beyond the end, the next ray overwrites.
    do {
      const k = i32x4.shr_s(z, FRACTION_BITS);
      const level = i32x4.add(i32x4.shr_s(x, FRACTION_BITS), i32x4.mul(nx, i32x4.shr_s(y, FRACTION_BITS)));
      const word = i32x4.add(level, i32x4.mul(layer, inSet ? i32x4.shr_s(k, 5) : k));
      v128.store(at, inSet ? v128.or(i32x4.shl(word, 5), v128.and(k, inColumn)) : word);
      x = i32x4.add(x, splatX(stride));
      y = i32x4.add(y, splatY(stride));
      z = i32x4.add(z, splatZ(stride));
      at += 16;
    } while (at < end);
  }
  return end;
}

/**
 * Lists the samples of a batch of rays, with repeats. They are the indices of cells, or with `inSet`
 * addresses in a `CellSet`, and those that other rays cover are left out.
 */
function walk(grid: Grid, origin: Vec, rays: Ray[], first: i32, maxM: f64, inSet: bool, samples: i32[]): void {
  const start = grid.inCells(origin);
  const inset = f32x4.splat(INSET_CELLS);
  const top = subtract(f32x4.convert_i32x4_s(grid.counts), inset);
  samples.length = 0;
  if ((i32x4.bitmask(v128.and(f32x4.ge(start, inset), f32x4.le(start, top))) & 7) != 7) return;
  const count = min(rays.length - first, WALK_BATCH);
  const longest = i32(min(maxM / grid.cellM, f64(grid.nx + grid.ny + grid.nz))) + 2;
  const list = resize(samples, WALK_BATCH * longest + 4);
  measure(grid, start, rays.dataStart + 16 * first, count, maxM, longest);
  if (inSet) cover(rays.dataStart + 16 * first, count);
  samples.length = i32(sample(grid, start, count, inSet, list) - list) >> 2;
}

/** Lists the index of the cell of each sample, for the batch of rays from `first` on. */
export function listCells(grid: Grid, origin: Vec, rays: Ray[], first: i32, maxM: f64, samples: i32[]): void {
  walk(grid, origin, rays, first, maxM, false, samples);
}

function addBit(words: usize, address: i32): void {
  const word = words + ((address >> 5) << 2);
  store<i32>(word, load<i32>(word) | (1 << address));
}

function addAll(words: usize, addresses: usize, count: i32): void {
  let at = addresses;
  for (const end = addresses + 4 * (count & ~3); at < end; at += 16) {
    addBit(words, load<i32>(at));
    addBit(words, load<i32>(at, 4));
    addBit(words, load<i32>(at, 8));
    addBit(words, load<i32>(at, 12));
  }
  for (const end = addresses + 4 * count; at < end; at += 4) addBit(words, load<i32>(at));
}

/** Adds the cells that rays cross. Near their origin many cross the same cells, so only some are walked there. */
export function carve(set: CellSet, origin: Vec, rays: Ray[], maxM: f64, samples: i32[]): void {
  const words = changetype<usize>(set.words);
  for (let first = 0; first < rays.length; first += WALK_BATCH) {
    walk(set.grid, origin, rays, first, maxM, true, samples);
    addAll(words, samples.dataStart, samples.length);
  }
}
