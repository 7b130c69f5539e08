/** Each slot holds the number of the pass that filled it, and a voxel's x, y and z. */
let slots = new Int32Array(0);
let pass = 0;

/** Starts a new set of voxels, with room for `count`. One table serves all passes, since they never overlap. */
export function beginThinning(count: number): void {
  const needed = 4 * 2 ** Math.ceil(Math.log2(2 * count + 2));
  if (slots.length < needed || pass === 2 ** 30) {
    slots = new Int32Array(needed);
    pass = 0;
  }
  pass++;
}

/**
 * Copies from the first `length` numbers of `points` those points that are the first in their voxel since
 * `beginThinning`. They go to `kept` from index `at` on, and the index after the last is returned.
 */
export function thinInto(points: Float32Array, length: number, voxelM: number, kept: Float32Array, at: number): number {
  const table = slots;
  const mask = table.length - 4;
  const perM = 1 / voxelM;
  for (let i = 0; i < length; i += 3) {
    const x = Math.floor(points[i] * perM) | 0;
    const y = Math.floor(points[i + 1] * perM) | 0;
    const z = Math.floor(points[i + 2] * perM) | 0;
    let slot = ((Math.imul(x, 73856093) ^ Math.imul(y, 19349663) ^ Math.imul(z, 83492791)) << 2) & mask;
    while (table[slot] === pass && (table[slot + 1] !== x || table[slot + 2] !== y || table[slot + 3] !== z)) {
      slot = (slot + 4) & mask;
    }
    if (table[slot] === pass) continue;
    table[slot] = pass;
    table[slot + 1] = x;
    table[slot + 2] = y;
    table[slot + 3] = z;
    kept[at++] = points[i];
    kept[at++] = points[i + 1];
    kept[at++] = points[i + 2];
  }
  return at;
}
