// AssemblyScript: the arithmetic of dense layers, on row-major matrices of f32. Addresses and steps are in bytes.

/** Terms that a tile sums at once. So many rows of both factors stay in the cache while all tiles pass over them. */
const INNER_BLOCK = 128;

/**
 * c += a·b, where c is rows × columns and b is inner × columns. Element (i, k) of a is at a + i·rowStep + k·innerStep,
 * so a transposed matrix needs no copy, and steps of zero repeat one number.
 */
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
  const width = 4 * columns;
  for (let k = 0; k < inner; k += INNER_BLOCK) {
    const terms = min(INNER_BLOCK, inner - k);
    const right = b + k * width;
    for (let i = 0; i < rows;) {
      const height = i + 4 <= rows ? 4 : 1;
      const left = a + i * rowStep + k * innerStep;
      const sums = c + i * width;
      let j = 0;
      for (; height === 4 && j + 32 <= width; j += 32) {
        addTile(sums + j, left, rowStep, innerStep, right + j, terms, width);
      }
      for (; height === 1 && j + 128 <= width; j += 128) addStrip(sums + j, left, innerStep, right + j, terms, width);
      for (let row = 0; j < width && row < height; row++) {
        addRow(sums + row * width, left + row * rowStep, innerStep, right, terms, j, width);
      }
      i += height;
    }
  }
}

function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Four rows by eight columns, whose sums all stay in registers. */
function addTile(c0: usize, a: usize, rowStep: i32, innerStep: i32, b: usize, terms: i32, width: i32): void {
  const c1 = c0 + width;
  const c2 = c1 + width;
  const c3 = c2 + width;
  let low0 = v128.load(c0);
  let low1 = v128.load(c1);
  let low2 = v128.load(c2);
  let low3 = v128.load(c3);
  let high0 = v128.load(c0, 16);
  let high1 = v128.load(c1, 16);
  let high2 = v128.load(c2, 16);
  let high3 = v128.load(c3, 16);
  for (let k = 0; k < terms; k++, a += innerStep, b += width) {
    const low = v128.load(b);
    const high = v128.load(b, 16);
    let factor = v128.load32_splat(a);
    low0 = plusProduct(low0, factor, low);
    high0 = plusProduct(high0, factor, high);
    factor = v128.load32_splat(a + rowStep);
    low1 = plusProduct(low1, factor, low);
    high1 = plusProduct(high1, factor, high);
    factor = v128.load32_splat(a + 2 * rowStep);
    low2 = plusProduct(low2, factor, low);
    high2 = plusProduct(high2, factor, high);
    factor = v128.load32_splat(a + 3 * rowStep);
    low3 = plusProduct(low3, factor, low);
    high3 = plusProduct(high3, factor, high);
  }
  v128.store(c0, low0);
  v128.store(c1, low1);
  v128.store(c2, low2);
  v128.store(c3, low3);
  v128.store(c0, high0, 16);
  v128.store(c1, high1, 16);
  v128.store(c2, high2, 16);
  v128.store(c3, high3, 16);
}

/** One row by 32 columns. A lone row is mostly the output of a ReLU, so its zeros are skipped. */
function addStrip(c: usize, a: usize, innerStep: i32, b: usize, terms: i32, width: i32): void {
  let s0 = v128.load(c);
  let s1 = v128.load(c, 16);
  let s2 = v128.load(c, 32);
  let s3 = v128.load(c, 48);
  let s4 = v128.load(c, 64);
  let s5 = v128.load(c, 80);
  let s6 = v128.load(c, 96);
  let s7 = v128.load(c, 112);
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
  v128.store(c, s0);
  v128.store(c, s1, 16);
  v128.store(c, s2, 32);
  v128.store(c, s3, 48);
  v128.store(c, s4, 64);
  v128.store(c, s5, 80);
  v128.store(c, s6, 96);
  v128.store(c, s7, 112);
}

/** What the tiles leave of one row, from byte `from` on. */
function addRow(c: usize, a: usize, innerStep: i32, b: usize, terms: i32, from: i32, width: i32): void {
  let j = from;
  for (; j + 16 <= width; j += 16) {
    let sums = v128.load(c + j);
    for (let k = 0; k < terms; k++) {
      sums = plusProduct(sums, v128.load32_splat(a + k * innerStep), v128.load(b + k * width + j));
    }
    v128.store(c + j, sums);
  }
  for (; j < width; j += 4) {
    let sum = load<f32>(c + j);
    for (let k = 0; k < terms; k++) sum += load<f32>(a + k * innerStep) * load<f32>(b + k * width + j);
    store<f32>(c + j, sum);
  }
}

/** Adds row i of `from` to row i of `to`, or with `adds` false copies it. A step of zero stays on one row. */
export function addRows(to: usize, toStep: i32, from: usize, fromStep: i32, rows: i32, columns: i32, adds: bool): void {
  const width = 4 * columns;
  for (let i = 0; i < rows; i++, to += toStep, from += fromStep) {
    let j = 0;
    for (; j + 16 <= width; j += 16) {
      v128.store(to + j, adds ? f32x4.add(v128.load(to + j), v128.load(from + j)) : v128.load(from + j));
    }
    for (; j < width; j += 4) store<f32>(to + j, (adds ? load<f32>(to + j) : 0) + load<f32>(from + j));
  }
}

/** Writes the transpose of a matrix. */
export function transpose(to: usize, from: usize, rows: i32, columns: i32): void {
  for (let i = 0; i < rows; i++) {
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
