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

/**
 * Zeroes each value whose gate is zero or less: a ReLU if the two are the same, and otherwise its gradient. NaN passes.
 * It works in fours, so both arrays must be padded.
 */
export function gate(values: usize, gates: usize, count: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    v128.store(values + at, v128.andnot(v128.load(values + at), f32x4.le(v128.load(gates + at), f32x4.splat(0))));
  }
}
