import type { CameraView } from './camera-view.js';

const LEAF_POINTS = 16;
/** Keeps the test of a node on the safe side of rounding. */
const PADDING_M = 1e-3;

/** What a camera takes in: a pyramid with its apex at the lens, cut off by a sphere. */
export interface Frustum {
  readonly rangeM: number;
  readonly tanHalfWidth: number;
  readonly tanHalfHeight: number;
}

/** A tree of bounding spheres over the interest points, laid out depth first so that a search needs no stack. */
export class PointTree {
  /** The points that the last `search` found. */
  readonly found: Int32Array;
  /** Point indices, leaf by leaf. */
  private readonly order: Int32Array;
  /** Positions in that order. */
  private readonly sorted: Float32Array;
  /** For each node: centre x, y, z and radius. */
  private readonly spheres: Float64Array;
  /** For each node: its range within `order`, and the first node after its subtree. */
  private readonly spans: Int32Array;

  constructor(positions: Float32Array) {
    const count = positions.length / 3;
    this.found = new Int32Array(count);
    this.order = new Int32Array(count).map((_, i) => i);
    this.sorted = positions.slice();
    const spheres: number[] = [];
    const spans: number[] = [];
    if (count > 0) this.build(0, count, spheres, spans);
    this.spheres = Float64Array.from(spheres);
    this.spans = Int32Array.from(spans);
  }

  /** Lists in `found` the points within range and within the field of view, and returns their number. */
  search(view: CameraView, { rangeM, tanHalfWidth, tanHalfHeight }: Frustum): number {
    const { spheres, spans, sorted, order, found } = this;
    const { origin, forward, left, up } = view;
    const ox = origin[0], oy = origin[1], oz = origin[2]; // prettier-ignore
    const fx = forward[0], fy = forward[1], fz = forward[2]; // prettier-ignore
    const lx = left[0], ly = left[1]; // prettier-ignore
    const ux = up[0], uy = up[1], uz = up[2]; // prettier-ignore
    const secHalfWidth = Math.sqrt(1 + tanHalfWidth * tanHalfWidth);
    const secHalfHeight = Math.sqrt(1 + tanHalfHeight * tanHalfHeight);
    const nodes = spans.length / 3;
    let count = 0;
    for (let node = 0; node < nodes;) {
      const cx = spheres[4 * node] - ox;
      const cy = spheres[4 * node + 1] - oy;
      const cz = spheres[4 * node + 2] - oz;
      const radius = spheres[4 * node + 3];
      const centreDepth = cx * fx + cy * fy + cz * fz;
      const after = spans[3 * node + 2];
      if (
        cx * cx + cy * cy + cz * cz > (rangeM + radius) * (rangeM + radius) ||
        Math.abs(cx * ux + cy * uy + cz * uz) > centreDepth * tanHalfHeight + radius * secHalfHeight ||
        Math.abs(cx * lx + cy * ly) > centreDepth * tanHalfWidth + radius * secHalfWidth
      ) {
        node = after;
        continue;
      }
      if (after === node + 1) {
        for (let i = spans[3 * node], end = spans[3 * node + 1]; i < end; i++) {
          const x = sorted[3 * i] - ox;
          const y = sorted[3 * i + 1] - oy;
          const z = sorted[3 * i + 2] - oz;
          const depth = x * fx + y * fy + z * fz;
          if (
            Math.abs(x * ux + y * uy + z * uz) <= depth * tanHalfHeight &&
            Math.abs(x * lx + y * ly) <= depth * tanHalfWidth &&
            x * x + y * y + z * z <= rangeM * rangeM &&
            depth > 0
          ) {
            found[count++] = order[i];
          }
        }
      }
      node++;
    }
    return count;
  }

  private build(begin: number, end: number, spheres: number[], spans: number[]): void {
    const { sorted } = this;
    const centre = [0, 0, 0];
    const half = [0, 0, 0];
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = begin; i < end; i++) {
        low = Math.min(low, sorted[3 * i + axis]);
        high = Math.max(high, sorted[3 * i + axis]);
      }
      centre[axis] = (low + high) / 2;
      half[axis] = (high - low) / 2;
    }
    const node = spans.length / 3;
    spheres.push(...centre, Math.hypot(...half) + PADDING_M);
    spans.push(begin, end, 0);
    const widest = half.indexOf(Math.max(...half));
    if (end - begin > LEAF_POINTS && half[widest] > PADDING_M) {
      const middle = this.partition(begin, end, widest, centre[widest]);
      this.build(begin, middle, spheres, spans);
      this.build(middle, end, spheres, spans);
    }
    spans[3 * node + 2] = spans.length / 3;
  }

  /** Moves the points below `split` to the front, and returns where the others begin. */
  private partition(begin: number, end: number, axis: number, split: number): number {
    let middle = begin;
    for (let i = begin; i < end; i++) {
      if (this.sorted[3 * i + axis] >= split) continue;
      swap(this.order, i, middle);
      for (let k = 0; k < 3; k++) swap(this.sorted, 3 * i + k, 3 * middle + k);
      middle++;
    }
    return middle;
  }
}

function swap(items: Int32Array | Float32Array, i: number, j: number): void {
  const item = items[i];
  items[i] = items[j];
  items[j] = item;
}

const built = new WeakMap<Float32Array, PointTree>();

/** Built once for each array, which must not change afterwards. */
export function pointTreeOf(positions: Float32Array): PointTree {
  let tree = built.get(positions);
  if (!tree) built.set(positions, (tree = new PointTree(positions)));
  return tree;
}
