// AssemblyScript: the arithmetic of dense layers, on row-major matrices of f32. Addresses and steps are in bytes.

/** Terms that a tile sums at once. So many rows of both factors stay in the cache while all tiles pass over them. */
const INNER_BLOCK = 128;

/**
 * c = max(first + a·b, floor), where c is rows × columns and b is inner × columns. Element (i, k) of a is at
 * a + i·rowStep + k·innerStep, so a transposed matrix needs no copy. Row i of `first` is at first + i·firstStep, so it can be
 * a bias, or c itself. Each sum takes its terms in order, so a row's result does not depend on the rows beside it.
 */
export function multiply(
  c: usize,
  first: usize,
  firstStep: i32,
  a: usize,
  rowStep: i32,
  innerStep: i32,
  b: usize,
  rows: i32,
  inner: i32,
  columns: i32,
  floor: f32,
): void {
  const width = 4 * columns;
  for (let k = 0; k === 0 || k < inner; k += INNER_BLOCK, first = c, firstStep = width) {
    const terms = min(INNER_BLOCK, inner - k);
    const least = k + terms < inner ? (-Infinity as f32) : floor;
    const right = b + k * width;
    for (let i = 0; i < rows; i += 4) {
      // A tile of fewer than four rows repeats its last.
      const last = min(3, rows - 1 - i);
      const left = a + i * rowStep + k * innerStep;
      const sums = c + i * width;
      const from = first + i * firstStep;
      let j = 0;
      for (; last === 0 && j + 128 <= width; j += 128) {
        strip(sums + j, from + j, left, innerStep, right + j, terms, width, least);
      }
      for (; j + 32 <= width; j += 32) {
        wideTile(sums + j, from + j, firstStep, left, rowStep, innerStep, right + j, terms, width, last, least);
      }
      for (; j < width; j += j + 16 <= width ? 16 : 4) {
        narrowTile(
          sums + j,
          from + j,
          firstStep,
          left,
          rowStep,
          innerStep,
          right + j,
          terms,
          width,
          last,
          least,
          j + 16 <= width,
        );
      }
    }
  }
}

/** c += a·b. */
export function multiplyAdd(
  c: usize,
  a: usize,
  rowStep: i32,
  innerStep: i32,
  b: usize,
  rows: i32,
  inner: i32,
  columns: i32,
): void {
  multiply(c, c, 4 * columns, a, rowStep, innerStep, b, rows, inner, columns, -Infinity);
}

function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** NaN passes. */
function storeAtLeast(to: usize, values: v128, least: f32): void {
  v128.store(to, f32x4.pmax(values, f32x4.splat(least)));
}

/** Four rows by eight columns, whose sums all stay in registers. */
function wideTile(
  c: usize,
  first: usize,
  firstStep: i32,
  a: usize,
  rowStep: i32,
  innerStep: i32,
  b: usize,
  terms: i32,
  width: i32,
  last: i32,
  least: f32,
): void {
  const second = min(1, last);
  const third = min(2, last);
  const a1 = second * rowStep;
  const a2 = third * rowStep;
  const a3 = last * rowStep;
  let low0 = v128.load(first);
  let low1 = v128.load(first + second * firstStep);
  let low2 = v128.load(first + third * firstStep);
  let low3 = v128.load(first + last * firstStep);
  let high0 = v128.load(first, 16);
  let high1 = v128.load(first + second * firstStep, 16);
  let high2 = v128.load(first + third * firstStep, 16);
  let high3 = v128.load(first + last * firstStep, 16);
  for (const end = b + terms * width; b !== end; a += innerStep, b += width) {
    const low = v128.load(b);
    const high = v128.load(b, 16);
    let factor = v128.load32_splat(a);
    low0 = plusProduct(low0, factor, low);
    high0 = plusProduct(high0, factor, high);
    factor = v128.load32_splat(a + a1);
    low1 = plusProduct(low1, factor, low);
    high1 = plusProduct(high1, factor, high);
    factor = v128.load32_splat(a + a2);
    low2 = plusProduct(low2, factor, low);
    high2 = plusProduct(high2, factor, high);
    factor = v128.load32_splat(a + a3);
    low3 = plusProduct(low3, factor, low);
    high3 = plusProduct(high3, factor, high);
  }
  storeAtLeast(c, low0, least);
  storeAtLeast(c + 16, high0, least);
  storeAtLeast(c + second * width, low1, least);
  storeAtLeast(c + second * width + 16, high1, least);
  storeAtLeast(c + third * width, low2, least);
  storeAtLeast(c + third * width + 16, high2, least);
  storeAtLeast(c + last * width, low3, least);
  storeAtLeast(c + last * width + 16, high3, least);
}

function loadColumns(from: usize, four: bool): v128 {
  return four ? v128.load(from) : v128.load32_zero(from);
}

function storeColumns(to: usize, values: v128, least: f32, four: bool): void {
  if (four) storeAtLeast(to, values, least);
  else v128.store32_lane(to, f32x4.pmax(values, f32x4.splat(least)), 0);
}

/** Four rows by four columns, or by one. */
function narrowTile(
  c: usize,
  first: usize,
  firstStep: i32,
  a: usize,
  rowStep: i32,
  innerStep: i32,
  b: usize,
  terms: i32,
  width: i32,
  last: i32,
  least: f32,
  four: bool,
): void {
  const second = min(1, last);
  const third = min(2, last);
  let s0 = loadColumns(first, four);
  let s1 = loadColumns(first + second * firstStep, four);
  let s2 = loadColumns(first + third * firstStep, four);
  let s3 = loadColumns(first + last * firstStep, four);
  for (let k = 0; k < terms; k++, a += innerStep, b += width) {
    const factors = loadColumns(b, four);
    s0 = plusProduct(s0, v128.load32_splat(a), factors);
    s1 = plusProduct(s1, v128.load32_splat(a + second * rowStep), factors);
    s2 = plusProduct(s2, v128.load32_splat(a + third * rowStep), factors);
    s3 = plusProduct(s3, v128.load32_splat(a + last * rowStep), factors);
  }
  storeColumns(c, s0, least, four);
  storeColumns(c + second * width, s1, least, four);
  storeColumns(c + third * width, s2, least, four);
  storeColumns(c + last * width, s3, least, four);
}

/** One row by 32 columns. A lone row is mostly the output of a ReLU, so its zeros are skipped. */
function strip(c: usize, first: usize, a: usize, innerStep: i32, b: usize, terms: i32, width: i32, least: f32): void {
  let s0 = v128.load(first);
  let s1 = v128.load(first, 16);
  let s2 = v128.load(first, 32);
  let s3 = v128.load(first, 48);
  let s4 = v128.load(first, 64);
  let s5 = v128.load(first, 80);
  let s6 = v128.load(first, 96);
  let s7 = v128.load(first, 112);
  for (let k = 0; k < terms; k++, a += innerStep, b += width) {
    if (load<f32>(a) === 0) continue;
    const factor = v128.load32_splat(a);
    s0 = plusProduct(s0, factor, v128.load(b));
    s1 = plusProduct(s1, factor, v128.load(b, 16));
    s2 = plusProduct(s2, factor, v128.load(b, 32));
    s3 = plusProduct(s3, factor, v128.load(b, 48));
    s4 = plusProduct(s4, factor, v128.load(b, 64));
    s5 = plusProduct(s5, factor, v128.load(b, 80));
    s6 = plusProduct(s6, factor, v128.load(b, 96));
    s7 = plusProduct(s7, factor, v128.load(b, 112));
  }
  storeAtLeast(c, s0, least);
  storeAtLeast(c + 16, s1, least);
  storeAtLeast(c + 32, s2, least);
  storeAtLeast(c + 48, s3, least);
  storeAtLeast(c + 64, s4, least);
  storeAtLeast(c + 80, s5, least);
  storeAtLeast(c + 96, s6, least);
  storeAtLeast(c + 112, s7, least);
}

/** Adds row i of `from` to row i of `to`. A step of zero stays on one row. */
export function addRows(to: usize, toStep: i32, from: usize, fromStep: i32, rows: i32, columns: i32): void {
  const width = 4 * columns;
  let j = 0;
  // Where all rows go into one, its sums stay in registers.
  for (; toStep === 0 && rows > 1 && j + 32 <= width; j += 32) {
    let low = v128.load(to + j);
    let high = v128.load(to + j, 16);
    for (let i = 0, at = from + j; i < rows; i++, at += fromStep) {
      low = f32x4.add(low, v128.load(at));
      high = f32x4.add(high, v128.load(at, 16));
    }
    v128.store(to + j, low);
    v128.store(to + j, high, 16);
  }
  for (let i = 0; j < width && i < rows; i++, to += toStep, from += fromStep) {
    let at = j;
    for (; at + 16 <= width; at += 16) v128.store(to + at, f32x4.add(v128.load(to + at), v128.load(from + at)));
    for (; at < width; at += 4) store<f32>(to + at, load<f32>(to + at) + load<f32>(from + at));
  }
}

/** Writes the transpose of a matrix. */
export function transpose(to: usize, from: usize, rows: i32, columns: i32): void {
  const width = 4 * columns;
  let i = 0;
  for (; i + 4 <= rows; i += 4, from += 3 * width) {
    for (let j = 0; j < columns; j++, from += 4) {
      const pair = v128.load32_lane(from + width, v128.load32_zero(from), 1);
      const four = v128.load32_lane(from + 3 * width, v128.load32_lane(from + 2 * width, pair, 2), 3);
      v128.store(to + 4 * (j * rows + i), four);
    }
  }
  for (; i < rows; i++) {
    for (let j = 0; j < columns; j++, from += 4) store<f32>(to + 4 * (j * rows + i), load<f32>(from));
  }
}

/** eˣ for x ≤ 0, within 2e-7: 2ⁿ times a Taylor series in what is left. It is never below e⁻³⁰, so never denormal. */
function exponential(x: v128): v128 {
  const held = f32x4.max(x, f32x4.splat(-30));
  const n = f32x4.nearest(f32x4.mul(held, f32x4.splat(1.44269504)));
  const rest = f32x4.sub(held, f32x4.mul(n, f32x4.splat(0.69314718)));
  let sum = f32x4.splat(1.0 / 720);
  sum = plusProduct(f32x4.splat(1.0 / 120), sum, rest);
  sum = plusProduct(f32x4.splat(1.0 / 24), sum, rest);
  sum = plusProduct(f32x4.splat(1.0 / 6), sum, rest);
  sum = plusProduct(f32x4.splat(0.5), sum, rest);
  sum = plusProduct(f32x4.splat(1), sum, rest);
  sum = plusProduct(f32x4.splat(1), sum, rest);
  return f32x4.mul(sum, i32x4.shl(i32x4.add(i32x4.trunc_sat_f32x4_s(n), i32x4.splat(127)), 23));
}

/** In place, down each column: eˣ / (1 + Σ eˣ). The columns come in fours. */
export function softmaxPlusOne(values: usize, rows: i32, columns: i32): void {
  const width = 4 * columns;
  const end = values + rows * width;
  for (let first = values; first < values + width; first += 16) {
    let top = f32x4.splat(0);
    for (let at = first; at < end; at += width) top = f32x4.pmax(top, v128.load(at));
    let total = exponential(f32x4.neg(top));
    for (let at = first; at < end; at += width) {
      const odds = exponential(f32x4.sub(v128.load(at), top));
      total = f32x4.add(total, odds);
      v128.store(at, odds);
    }
    const scale = f32x4.div(f32x4.splat(1), total);
    for (let at = first; at < end; at += width) v128.store(at, f32x4.mul(v128.load(at), scale));
  }
}

/** Turns, in place, the gradient by the shares of `softmaxPlusOne` into that by its logits. */
export function softmaxGradient(gradient: usize, shares: usize, rows: i32, columns: i32): void {
  const width = 4 * columns;
  for (let first = 0; first < width; first += 16) {
    let mean = f32x4.splat(0);
    for (let at = first; at < rows * width; at += width) {
      mean = plusProduct(mean, v128.load(gradient + at), v128.load(shares + at));
    }
    for (let at = first; at < rows * width; at += width) {
      v128.store(gradient + at, f32x4.mul(v128.load(shares + at), f32x4.sub(v128.load(gradient + at), mean)));
    }
  }
}

/**
 * Zeroes each value whose gate is zero or less: a ReLU if the two are the same, and otherwise its gradient. NaN passes.
 * It works in fours, so both arrays must be padded.
 */
export function gate(values: usize, gates: usize, count: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    v128.store(values + at, v128.andnot(v128.load(values + at), f32x4.le(v128.load(gates + at), f32x4.splat(0))));
  }
}
