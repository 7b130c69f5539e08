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
import { rangeOf, Ray } from '../../../src/protocol/kernel/percept';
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
/** Scratch space: how far each ray of the present bundle reaches, as f32. */
const REACHES = memory.data(4 * BUNDLE_RAYS, 16);

/**
 * How far an earlier ray covers this one. The earlier one is 1, 2, 4 or 8 places back, as in a binary tree, so that the
 * rays still walked at any range are about a cell apart.
 */
function coveredReach(rays: Ray[], ray: i32): i32 {
  if ((ray & (BUNDLE_RAYS - 1)) == 0) return 0;
  const other = ray & (ray - 1);
  const alike = f32x4.splat(f32(ALIKE_CELLS / distance(rays[ray], rays[other])));
  return i32x4.extract_lane(
    floorOf(f32x4.pmin(v128.load32_splat(REACHES + 4 * (other & (BUNDLE_RAYS - 1))), alike)),
    0,
  );
}

/** Four samples along one axis, from the `skipped`-th on. */
function firstSamples(start: v128, step: v128, numbers: v128): v128 {
  return i32x4.add(start, i32x4.mul(step, numbers));
}

/**
 * Lists the samples of a batch of rays, with repeats. With no `columnBits` they are the indices of cells. With 5 they
 * are addresses in a `CellSet`, and those that other rays cover are left out.
 */
function walk(grid: Grid, origin: Vec, rays: Ray[], first: i32, maxM: f64, columnBits: i32, samples: i32[]): void {
  const start = grid.inCells(origin);
  const inset = f32x4.splat(INSET_CELLS);
  const below = subtract(inset, start);
  const above = subtract(subtract(f32x4.convert_i32x4_s(grid.counts), inset), start);
  samples.length = 0;
  if ((i32x4.bitmask(v128.and(f32x4.le(below, zero()), f32x4.ge(above, zero()))) & 7) != 7) return;
  const last = min(rays.length, first + WALK_BATCH);
  const longest = i32(min(maxM / grid.cellM, f64(grid.nx + grid.ny + grid.nz))) + 2;
  const list = resize(samples, WALK_BATCH * longest + 3);
  const fixed = i32x4.trunc_sat_f32x4_s(scale(start, ONE));
  const nx = i32x4.splat(grid.nx);
  const layer = i32x4.splat(grid.nx * grid.ny);
  const inColumn = i32x4.splat((1 << columnBits) - 1);
  const perM = f32x4.splat(f32(1 / grid.cellM));
  const farthest = f32x4.splat(f32(maxM));
  let end = list;
  for (let i = first; i < last; i++) {
    const ray = rays[i];
    // A direction that is no unit vector, or no number, must not lead out of the grid either.
    const exits = f32x4.div(v128.bitselect(below, above, i32x4.shr_s(ray, 31)), ray);
    const range = f32x4.mul(f32x4.pmin(farthest, f32x4.splat(rangeOf(ray))), perM);
    const reach = leastOf(f32x4.pmin(exits, range));
    if (!(reach > 0) || i32x4.bitmask(f32x4.le(f32x4.abs(ray), f32x4.splat(2))) << 29 != 7 << 29) {
      store<f32>(REACHES + 4 * (i & (BUNDLE_RAYS - 1)), 0);
      continue;
    }
    store<f32>(REACHES + 4 * (i & (BUNDLE_RAYS - 1)), f32(reach));
    const skipped = columnBits ? coveredReach(rays, i) : 0;
    const count = min(longest, -i32x4.extract_lane(floorOf(f32x4.splat(f32(-reach))), 0)) - skipped;
    if (count <= 0) continue;
    const step = floorOf(f32x4.add(scale(ray, ONE), f32x4.splat(0.5)));
    const numbers = i32x4.add(i32x4.splat(skipped), i32x4(0, 1, 2, 3));
    let x = firstSamples(splatX(fixed), splatX(step), numbers);
    let y = firstSamples(splatY(fixed), splatY(step), numbers);
    let z = firstSamples(splatZ(fixed), splatZ(step), numbers);
    const stride = i32x4.shl(step, 2);
    let at = end;
    end += 4 * count;
    // What is written beyond the end, the next ray overwrites.
    do {
      const k = i32x4.shr_s(z, FRACTION_BITS);
      const level = i32x4.add(i32x4.shr_s(x, FRACTION_BITS), i32x4.mul(nx, i32x4.shr_s(y, FRACTION_BITS)));
      const word = i32x4.add(level, i32x4.mul(layer, i32x4.shr_s(k, columnBits)));
      v128.store(at, columnBits ? v128.or(i32x4.shl(word, columnBits), v128.and(k, inColumn)) : word);
      x = i32x4.add(x, splatX(stride));
      y = i32x4.add(y, splatY(stride));
      z = i32x4.add(z, splatZ(stride));
      at += 16;
    } while (at < end);
  }
  samples.length = i32(end - list) >> 2;
}

/** Lists the index of the cell of each sample, for the batch of rays from `first` on. */
export function listCells(grid: Grid, origin: Vec, rays: Ray[], first: i32, maxM: f64, samples: i32[]): void {
  walk(grid, origin, rays, first, maxM, 0, samples);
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
    walk(set.grid, origin, rays, first, maxM, 5, samples);
    addAll(words, samples.dataStart, samples.length);
  }
}
