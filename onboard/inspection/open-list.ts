/** The columns of a row of `OpenTargetList.rows`: a target's position, its normal and its best score. */
export const OPEN_STRIDE = 7;
export const OPEN_BEST = 6;

/**
 * The unfinished targets of one block, in the order in which they came. What a first test of sight needs of each is
 * copied into one run of memory, which takes fewer cache lines to read than rows scattered among all targets.
 */
export class OpenTargetList {
  readonly ids: number[] = [];
  rows = new Float32Array(16 * OPEN_STRIDE);

  /** `place` begins with the position and the normal. */
  add(id: number, place: Float32Array, at: number, best: number): void {
    const row = this.ids.length * OPEN_STRIDE;
    if (row === this.rows.length) {
      const grown = new Float32Array(2 * row);
      grown.set(this.rows);
      this.rows = grown;
    }
    this.ids.push(id);
    for (let column = 0; column < OPEN_BEST; column++) this.rows[row + column] = place[at + column];
    this.rows[row + OPEN_BEST] = best;
  }

  setBest(id: number, best: number): void {
    this.rows[this.ids.indexOf(id) * OPEN_STRIDE + OPEN_BEST] = best;
  }

  remove(id: number): void {
    const index = this.ids.indexOf(id);
    this.rows.copyWithin(index * OPEN_STRIDE, (index + 1) * OPEN_STRIDE, this.ids.length * OPEN_STRIDE);
    this.ids.splice(index, 1);
  }
}
