import { Grid } from '../../core/kernel/grid';

/**
 * The erosion of a growing set of cells by a cube of three: the cells that are members with all 26 neighbours. Each cell
 * is a bit, by its index, so that 128 are tested at once. The grid's sides must be multiples of four, and no cell on one
 * of its faces may be a member.
 */
export class Erosion {
  /** Where the set's bits lie. Its owner sets them. */
  readonly members: usize;
  /** The set as eroded along z, then also along y, and then also along x. */
  private readonly columns: usize;
  private readonly squares: usize;
  private readonly cubes: usize;
  private readonly bytes: i32;
  private readonly found: i32[] = [];

  constructor(private readonly grid: Grid) {
    const bytes = grid.count >> 3;
    // Empty room before and after each set, into which a pass may read.
    const margin = ((grid.nx * grid.ny) >> 3) + 32;
    const stride = (bytes + margin + 15) & ~15;
    const start = changetype<usize>(new StaticArray<u8>(5 * stride)) + stride;
    this.bytes = bytes;
    this.members = start;
    this.columns = start + stride;
    this.squares = start + 2 * stride;
    this.cubes = start + 3 * stride;
  }

  /** Lists the cells that have joined the erosion, given the span of the members that are new since the last call. */
  advance(first: i32, last: i32): i32[] {
    const nx = this.grid.nx;
    const layer = nx * this.grid.ny;
    const reach = layer + nx + 1;
    const start = (max(0, first - reach) >> 7) << 4;
    const bytes = min(this.bytes, ((last + reach) >> 3) + 1) - start;
    erode(this.members + start, this.columns + start, bytes, layer >> 3);
    if (nx & 4) erodeByHalves(this.columns + start, this.squares + start, bytes, nx >> 3);
    else erode(this.columns + start, this.squares + start, bytes, nx >> 3);
    this.found.length = 0;
    this.listCubes(start, start + bytes);
    return this.found;
  }

  private listCubes(start: i32, end: i32): void {
    const squares = this.squares;
    const cubes = this.cubes;
    for (let at = start; at < end; at += 16) {
      const own = v128.load(squares + at);
      const before = v128.or(i64x2.shl(own, 1), i64x2.shr_u(v128.load(squares + at - 8), 63));
      const after = v128.or(i64x2.shr_u(own, 1), i64x2.shl(v128.load(squares + at, 8), 63));
      const full = v128.and(own, v128.and(before, after));
      const news = v128.andnot(full, v128.load(cubes + at));
      if (!v128.any_true(news)) continue;
      v128.store(cubes + at, full);
      for (let low = i64x2.extract_lane(news, 0), high = i64x2.extract_lane(news, 1); (low | high) != 0;) {
        this.found.push(8 * at + i32(ctz(low) + (ctz(high) & -i64(low == 0))));
        high &= high - i64(low == 0);
        low &= low - 1;
      }
    }
  }
}

/** Keeps the bits whose neighbours `stride` bytes before and after are set too. */
function erode(from: usize, to: usize, bytes: i32, stride: i32): void {
  for (const end = from + bytes; from < end; from += 16, to += 16) {
    v128.store(to, v128.and(v128.load(from), v128.and(v128.load(from - stride), v128.load(from + stride))));
  }
}

/** The 128 bits that begin in the middle of a byte. Where the two loads overlap, they agree. */
function fromHalfway(at: usize): v128 {
  return v128.or(i64x2.shr_u(v128.load(at), 4), i64x2.shl(v128.load(at, 1), 4));
}

/** As `erode`, with neighbours half a byte further away. */
function erodeByHalves(from: usize, to: usize, bytes: i32, stride: i32): void {
  for (const end = from + bytes; from < end; from += 16, to += 16) {
    v128.store(to, v128.and(v128.load(from), v128.and(fromHalfway(from - stride - 1), fromHalfway(from + stride))));
  }
}
