import { FREE, INSPECTED, OCCUPIED, UNKNOWN } from '../cell-words';

/** For each of four words, whether it has none of some bits. */
function lacks(words: usize, bits: i32): v128 {
  return i32x4.eq(v128.and(v128.load(words), i32x4.splat(bits)), i32x4.splat(0));
}

/**
 * Writes `area` cells, and up to three more. From address 0 on lie three lists of `area` words: the free, the occupied
 * and the inspected bits of each column. The masks pick this layer's.
 */
export function writeLayer(out: usize, area: i32, freeMask: i32, surfaceMask: i32): void {
  const bytes: usize = 4 * area;
  for (let at: usize = 0; at < bytes; at += 16) {
    const empty = v128.bitselect(i32x4.splat(UNKNOWN), i32x4.splat(FREE), lacks(at, freeMask));
    const surface = v128.bitselect(i32x4.splat(OCCUPIED), i32x4.splat(INSPECTED), lacks(at + bytes * 2, surfaceMask));
    v128.store(out + at, v128.bitselect(empty, surface, lacks(at + bytes, surfaceMask)));
  }
}
