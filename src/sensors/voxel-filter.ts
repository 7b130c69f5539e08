/** A hash table with open addressing. A slot is 0, or the index in `voxels` just after one voxel's x, y and z. */
let slots = new Int32Array(0);
let slotBits = 0;
let voxels = new Int32Array(0);

/** Starts a new set of voxels, with room for `count`. One table serves all passes, since they never overlap. */
export function beginThinning(count: number): void {
  slotBits = Math.ceil(Math.log2(2 * count + 2));
  if (slots.length < 2 ** slotBits) slots = new Int32Array(2 ** slotBits);
  else slots.fill(0, 0, 2 ** slotBits);
  if (voxels.length < 3 * count) voxels = new Int32Array(3 * count);
}

/**
 * Copies from the first `length` numbers of `points` those points that are the first in their voxel since
 * `beginThinning`. They go to `kept` from index `at` on, which is 0 or what the last call returned.
 */
export function thinInto(points: Float32Array, length: number, voxelM: number, kept: Float32Array, at: number): number {
  const table = slots;
  const filled = voxels;
  const mask = (1 << slotBits) - 1;
  const shift = 32 - slotBits;
  const perM = 1 / voxelM;
  for (let i = 0; i < length; i += 3) {
    const x = Math.floor(points[i] * perM) | 0;
    const y = Math.floor(points[i + 1] * perM) | 0;
    const z = Math.floor(points[i + 2] * perM) | 0;
    // The high bits of a product are the well mixed ones.
    let slot = ((Math.imul(x, 0x9e3779b1) + Math.imul(y, 0x85ebca6b) + Math.imul(z, 0xc2b2ae35)) >> shift) & mask;
    let end = table[slot];
    while (end !== 0 && ((filled[end - 3] ^ x) | (filled[end - 2] ^ y) | (filled[end - 1] ^ z)) !== 0) {
      slot = (slot + 1) & mask;
      end = table[slot];
    }
    if (end !== 0) continue;
    filled[at] = x;
    filled[at + 1] = y;
    filled[at + 2] = z;
    kept[at] = points[i];
    kept[at + 1] = points[i + 1];
    kept[at + 2] = points[i + 2];
    table[slot] = at += 3;
  }
  return at;
}
