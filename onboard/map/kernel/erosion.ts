import { Grid } from '../../core/kernel/grid';

/**
 * The erosion of a growing set of cells by a cube of three: the cells that are members with all 26 neighbours. No cell
 * on a face of the grid may be a member. Each cell is a bit, by its index, so that 128 are tested at once.
 */
export class Erosion {
  private readonly nx: i32;
  private readonly layer: i32;
  private readonly bytes: i32;
  private readonly members: usize;
  /** The set as eroded along x, then also along y, and then also along z. */
  private readonly rows: usize;
  private readonly squares: usize;
  private readonly cubes: usize;
  /** The span of the members that are new since `advance`. */
  private first: i32 = i32.MAX_VALUE;
  private last: i32 = -1;
  private readonly found: i32[] = [];

  constructor(grid: Grid) {
    const layer = grid.nx * grid.ny;
    const bytes = (grid.count + 7) >> 3;
    // Empty room before and after each set, into which a pass may read.
    const margin = (layer >> 3) + 32;
    const start = changetype<usize>(new StaticArray<u8>(4 * bytes + 5 * margin)) + margin;
    this.nx = grid.nx;
    this.layer = layer;
    this.bytes = bytes;
    this.members = start;
    this.rows = start + bytes + margin;
    this.squares = start + 2 * (bytes + margin);
    this.cubes = start + 3 * (bytes + margin);
  }

  /** Adds a cell if `adds` is 1, and nothing if it is 0. It takes no branch. */
  add(cell: i32, adds: i32): void {
    const at = this.members + (cell >> 3);
    store<u8>(at, load<u8>(at) | u8(adds << (cell & 7)));
    this.first = min(this.first, cell | ((adds - 1) >>> 1));
    this.last = max(this.last, cell | (adds - 1));
  }

  /** Lists the cells that have joined the erosion since the last call. */
  advance(): i32[] {
    const found = this.found;
    found.length = 0;
    if (this.last < 0) return found;
    const reach = 1 + this.nx;
    const first = max(0, this.first - reach) >> 3;
    const end = min(this.bytes, ((this.last + reach) >> 3) + 1);
    erode(this.members + first, this.rows + first, end - first, 1);
    erode(this.rows + first, this.squares + first, end - first, this.nx);
    // A layer is a whole number of bytes.
    const layer = this.layer >> 3;
    this.listCubes(max(0, first - layer), min(this.bytes, end + layer), layer);
    this.first = i32.MAX_VALUE;
    this.last = -1;
    return found;
  }

  private listCubes(first: i32, end: i32, layer: i32): void {
    const squares = this.squares;
    const cubes = this.cubes;
    for (let at = first; at < end; at += 16) {
      const own = squares + at;
      const full = v128.and(v128.load(own), v128.and(v128.load(own - layer), v128.load(own + layer)));
      const news = v128.andnot(full, v128.load(cubes + at));
      if (!v128.any_true(news)) continue;
      v128.store(cubes + at, full);
      for (let low = i64x2.extract_lane(news, 0), high = i64x2.extract_lane(news, 1); (low | high) != 0;) {
        this.found.push(8 * at + i32(ctz(low) + select<i64>(0, ctz(high), low != 0)));
        high &= high - i64(low == 0);
        low &= low - 1;
      }
    }
  }
}

/** The 128 bits that begin `shift` bits into a byte. Where the two loads overlap, they agree. */
function bitsAt(at: usize, shift: i32): v128 {
  return v128.or(i64x2.shr_u(v128.load(at), shift), i64x2.shl(v128.load(at, 1), 8 - shift));
}

/** Keeps the bits whose neighbours `stride` before and after are set too. */
function erode(from: usize, to: usize, bytes: i32, stride: i32): void {
  const before = from + (-stride >> 3);
  const after = from + (stride >> 3);
  for (let at = 0; at < bytes; at += 16) {
    const beside = v128.and(bitsAt(before + at, -stride & 7), bitsAt(after + at, stride & 7));
    v128.store(to + at, v128.and(v128.load(from + at), beside));
  }
}
