// Walks rays through a grid, in AssemblyScript. Lengths are in cells, and samples are one cell length apart.

/** Fixed point keeps the inner loop in integers. */
const FRACTION_BITS = 16;
const ONE: f64 = 65536;
/** Keeps rounding from carrying a sample out of the grid. */
const INSET_CELLS = 0.02;
/** A ray is taken to be covered by another while they are within this many cells. */
const ALIKE_CELLS = 0.5;
/** Of so many rays in a row, one is walked from its origin. */
const BUNDLE_RAYS = 16;
/** Scratch space: how far each ray of the present bundle reaches, as f32. */
const REACHES: usize = 0;

let directions: usize = 0;
let ranges: usize = 0;
let list: usize = 0;
let cellM: f64 = 0;
let nx: i32 = 0;
let ny: i32 = 0;
let nz: i32 = 0;

/** Says where the f32 directions and ranges lie, and the list of samples, which needs room for 3 more than it gets. */
export function setBuffers(directionsAt: usize, rangesAt: usize, listAt: usize): void {
  directions = directionsAt;
  ranges = rangesAt;
  list = listAt;
}

export function setGrid(sideM: f64, countX: i32, countY: i32, countZ: i32): void {
  cellM = sideM;
  nx = countX;
  ny = countY;
  nz = countZ;
}

function direction(ray: i32, axis: i32): f64 {
  return f64(load<f32>(directions + 12 * ray + 4 * axis));
}

/** `reach`, or less if a ray would leave the grid along one axis before that. */
function withinGrid(reach: f64, start: f64, step: f64, cells: i32): f64 {
  const end = start + step * reach;
  if (end > f64(cells) - INSET_CELLS) return (f64(cells) - INSET_CELLS - start) / step;
  return end < INSET_CELLS ? (INSET_CELLS - start) / step : reach;
}

/** The lesser of two numbers, or `b` if `a` is NaN, with no branch. */
function lesser(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(b), f64x2.splat(a)), 0);
}

/**
 * How far an earlier ray covers this one. The earlier one is 1, 2, 4 or 8 places back, as in a binary tree, so that the
 * rays still walked at any range are about a cell apart.
 */
function coveredReach(ray: i32): f64 {
  if ((ray & (BUNDLE_RAYS - 1)) == 0) return 0;
  const other = ray & (ray - 1);
  const x = direction(ray, 0) - direction(other, 0);
  const y = direction(ray, 1) - direction(other, 1);
  const z = direction(ray, 2) - direction(other, 2);
  return lesser(ALIKE_CELLS / sqrt(x * x + y * y + z * z), load<f32>(REACHES + 4 * (other & (BUNDLE_RAYS - 1))));
}

/** Four samples along one axis, from the `skipped`-th on. */
function firstSamples(start: f64, step: v128, skipped: i32): v128 {
  return i32x4.add(i32x4.splat(i32(start * ONE)), i32x4.mul(step, i32x4.add(i32x4.splat(skipped), i32x4(0, 1, 2, 3))));
}

/** With no `columnBits` the indices of four samples' cells, and with 5 their addresses in a `CellSet`. */
function cellsAt(x: v128, y: v128, z: v128, columnBits: i32): v128 {
  const k = i32x4.shr_s(z, FRACTION_BITS);
  const row = i32x4.add(i32x4.shr_s(y, FRACTION_BITS), i32x4.mul(i32x4.splat(ny), i32x4.shr_s(k, columnBits)));
  const word = i32x4.add(i32x4.shr_s(x, FRACTION_BITS), i32x4.mul(i32x4.splat(nx), row));
  return v128.or(i32x4.shl(word, columnBits), v128.and(k, i32x4.splat((1 << columnBits) - 1)));
}

/** Lists the samples of rays from (x, y, z), and returns the list's end. */
function walk(x: f64, y: f64, z: f64, count: i32, maxM: f64, thinned: bool, columnBits: i32): usize {
  let end = list;
  if (!(min(min(x, min(y, z)), min(f64(nx) - x, min(f64(ny) - y, f64(nz) - z))) >= INSET_CELLS)) return end;
  for (let ray = 0; ray < count; ray++) {
    const dx = direction(ray, 0);
    const dy = direction(ray, 1);
    const dz = direction(ray, 2);
    const range = lesser(load<f32>(ranges + 4 * ray), maxM) / cellM;
    const reach = withinGrid(withinGrid(withinGrid(range, x, dx, nx), y, dy, ny), z, dz, nz);
    store<f32>(REACHES + 4 * (ray & (BUNDLE_RAYS - 1)), f32(reach));
    const skipped = thinned ? i32(coveredReach(ray)) : 0;
    const samples = i32(ceil(reach)) - skipped;
    if (samples <= 0) continue;
    const stepX = i32x4.splat(i32(dx * ONE));
    const stepY = i32x4.splat(i32(dy * ONE));
    const stepZ = i32x4.splat(i32(dz * ONE));
    let atX = firstSamples(x, stepX, skipped);
    let atY = firstSamples(y, stepY, skipped);
    let atZ = firstSamples(z, stepZ, skipped);
    let at = end;
    end += 4 * samples;
    // What is written beyond the end, the next ray overwrites.
    do {
      v128.store(at, cellsAt(atX, atY, atZ, columnBits));
      atX = i32x4.add(atX, i32x4.shl(stepX, 2));
      atY = i32x4.add(atY, i32x4.shl(stepY, 2));
      atZ = i32x4.add(atZ, i32x4.shl(stepZ, 2));
      at += 16;
    } while (at < end);
  }
  return end;
}

/** Lists the index of each sample's cell, and returns their number. */
export function listCells(x: f64, y: f64, z: f64, count: i32, maxM: f64): i32 {
  return i32((walk(x, y, z, count, maxM, false, 0) - list) >> 2);
}

/** Lists the address of each sample's cell, leaving out those that other rays cover, and returns their number. */
export function listThinned(x: f64, y: f64, z: f64, count: i32, maxM: f64): i32 {
  return i32((walk(x, y, z, count, maxM, true, 5) - list) >> 2);
}
