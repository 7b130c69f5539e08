// Voxelization and flood fill, in AssemblyScript. A cell is a byte, and x runs fastest. Before and after the grid lie
// a layer and a vector of padding, so that reading a neighbour needs no test.
import { FREE, REACHED, SOLID } from '../cell-states';

/** Scratch space: the triangle in hand, as nine f64 in units of cells. */
const CORNERS: usize = 0;

let cells: usize = 0;
let nx: i32 = 0;
let ny: i32 = 0;
let nz: i32 = 0;

/** Call it first. */
export function setGrid(address: usize, countX: i32, countY: i32, countZ: i32): void {
  cells = address;
  nx = countX;
  ny = countY;
  nz = countZ;
}

/** Makes solid the cells of those triangles that reach above `groundM`. The grid's corner is at (x, y, 0). */
export function voxelize(triangles: usize, count: i32, x: f64, y: f64, cellM: f64, groundM: f64): void {
  for (let at = triangles, end = triangles + 36 * count; at < end; at += 36) {
    if (f64(max(load<f32>(at, 8), max(load<f32>(at, 20), load<f32>(at, 32)))) <= groundM) continue;
    for (let i = 0; i < 3; i++) {
      store<f64>(CORNERS + 24 * i, (f64(load<f32>(at + 12 * i)) - x) / cellM);
      store<f64>(CORNERS + 24 * i, (f64(load<f32>(at + 12 * i, 4)) - y) / cellM, 8);
      store<f64>(CORNERS + 24 * i, f64(load<f32>(at + 12 * i, 8)) / cellM, 16);
    }
    for (let i = 0; i < 3; i++) {
      markEdge(i, (i + 1) % 3);
      markCrossings(i);
    }
  }
}

function corner(index: i32, axis: i32): f64 {
  return load<f64>(CORNERS + 24 * index + 8 * axis);
}

function mark(x: f64, y: f64, z: f64): void {
  if (z >= 0) store<u8>(cells + i32(x) + nx * (i32(y) + ny * i32(z)), SOLID);
}

/** Marking the cells along edges makes thin bars solid, and closes slits that no drone fits through. */
function markEdge(a: i32, b: i32): void {
  const x = corner(a, 0);
  const y = corner(a, 1);
  const z = corner(a, 2);
  const dx = corner(b, 0) - x;
  const dy = corner(b, 1) - y;
  const dz = corner(b, 2) - z;
  const count = ceil(2 * max(abs(dx), max(abs(dy), abs(dz))));
  for (let i: f64 = 0; i < count; i++) {
    const t = i / count;
    mark(x + t * dx, y + t * dy, z + t * dz);
  }
}

function firstCenter(axis: i32): f64 {
  return ceil(min(corner(0, axis), min(corner(1, axis), corner(2, axis))) - 0.5) + 0.5;
}

function highest(axis: i32): f64 {
  return max(corner(0, axis), max(corner(1, axis), corner(2, axis)));
}

/** Marks where the triangle crosses the lines that join cell centres along the axis `w`. */
function markCrossings(w: i32): void {
  const u = (w + 1) % 3;
  const v = (w + 2) % 3;
  const u0 = corner(0, u);
  const v0 = corner(0, v);
  const w0 = corner(0, w);
  const u1 = corner(1, u) - u0;
  const v1 = corner(1, v) - v0;
  const u2 = corner(2, u) - u0;
  const v2 = corner(2, v) - v0;
  const area = u1 * v2 - u2 * v1;
  if (abs(area) < 1e-12) return;
  const firstV = firstCenter(v);
  const lastV = highest(v);
  for (let atU = firstCenter(u), lastU = highest(u); atU <= lastU; atU++) {
    let entered = false;
    for (let atV = firstV; atV <= lastV; atV++) {
      const s = ((atU - u0) * v2 - (atV - v0) * u2) / area;
      const t = ((atV - v0) * u1 - (atU - u0) * v1) / area;
      if (s < -1e-9 || t < -1e-9 || s + t > 1 + 1e-9) {
        if (entered) break;
        continue;
      }
      entered = true;
      const atW = w0 + s * (corner(1, w) - w0) + t * (corner(2, w) - w0);
      if (w == 0) mark(atW, atU, atV);
      else if (w == 1) mark(atV, atW, atU);
      else mark(atU, atV, atW);
    }
  }
}

/** For each of 16 cells, whether it is in a state. */
function are(cell: usize, state: i32): v128 {
  return i8x16.eq(v128.load(cell), i8x16.splat(i8(state)));
}

/** Turns the cells that share a face with a `source` cell from one state to another, which must not be `source`. */
export function spread(source: i32, from: i32, to: i32): void {
  const layer = nx * ny;
  for (let cell = cells, end = cells + layer * nz; cell < end; cell += 16) {
    const open = are(cell, from);
    if (!v128.any_true(open)) continue;
    const alongX = v128.or(are(cell - 1, source), are(cell + 1, source));
    const alongY = v128.or(are(cell - nx, source), are(cell + nx, source));
    const alongZ = v128.or(are(cell - layer, source), are(cell + layer, source));
    const turned = v128.and(open, v128.or(alongX, v128.or(alongY, alongZ)));
    v128.store(cell, v128.bitselect(i8x16.splat(i8(to)), v128.load(cell), turned));
  }
}

/** Turns every cell from one state to another. */
export function replace(from: i32, to: i32): void {
  for (let cell = cells, end = cells + nx * ny * nz; cell < end; cell += 16) {
    v128.store(cell, v128.bitselect(i8x16.splat(i8(to)), v128.load(cell), are(cell, from)));
  }
}

/** The top of the flood's stack of runs along x, each as its first address and its end. */
let top: usize = 0;

/** Turns the free cells that are joined to a seed into reached ones. `stack` has 8 bytes for every free run. */
export function flood(seed: i32, stack: usize): void {
  const layer = nx * ny;
  top = stack;
  fillRuns(cells + seed, cells + seed + 1, cells + seed - (seed % nx));
  while (top > stack) {
    top -= 8;
    const from: usize = load<u32>(top);
    const end: usize = load<u32>(top, 4);
    const row = i32(from - cells) / nx;
    const rowStart = cells + row * nx;
    if (row % ny > 0) fillRuns(from - nx, end - nx, rowStart - nx);
    if (row % ny < ny - 1) fillRuns(from + nx, end + nx, rowStart + nx);
    fillRuns(from - layer, end - layer, rowStart - layer);
    fillRuns(from + layer, end + layer, rowStart + layer);
  }
}

/** Fills and stacks each free run of a row that reaches into a range of it. */
function fillRuns(from: usize, end: usize, rowStart: usize): void {
  for (let cell = find(from, end, 0); cell < end; cell = find(cell, end, 0)) {
    let first = cell;
    while (first > rowStart && load<u8>(first - 1) == FREE) first--;
    cell = find(cell, rowStart + nx, 0xffff);
    memory.fill(first, u8(REACHED), cell - first);
    store<u32>(top, first);
    store<u32>(top, cell, 4);
    top += 8;
  }
}

/** The first free cell in a range or, with all 16 bits of `flip` set, the first that is not free. Otherwise `end`. */
function find(from: usize, end: usize, flip: i32): usize {
  for (let cell = from; cell < end; cell += 16) {
    const found = i8x16.bitmask(are(cell, FREE)) ^ flip;
    if (found != 0) return min(end, cell + ctz(found));
  }
  return end;
}
