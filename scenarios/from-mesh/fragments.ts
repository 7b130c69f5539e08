import { length, subtract } from '../../src/core/vector.js';
import { areaVector, boundsOfFlat, filterTriangles } from '../mesh/transform.js';
import type { Coordinates } from '../mesh/triangle-list.js';

const BINS = 1024;
/** A fragment very far out hides nearer ones in one bin, so the search is repeated on what is left. */
const ROUNDS = 3;
/** The most area that a stray fragment has, and the least gap to it, as shares of those of the rest. */
const UNDERNEATH = { area: 0.02, gap: 0.02 };
/** Beside or above a structure, small things such as posts are often meant. */
const ELSEWHERE = { area: 0.002, gap: 1 };

/** Triangles that overlap or touch along an axis. */
interface TriangleSpan {
  low: number;
  high: number;
  area: number;
}

/**
 * A mesh without the specks that photogrammetry leaves under it or far from it. They would otherwise decide where its
 * ground and its middle are. `up` is the index of the up axis.
 */
export function withoutStrayFragments(mesh: Coordinates, up: number): Coordinates {
  let kept = mesh;
  for (let round = 0; round < ROUNDS; round++) {
    const before = kept;
    for (const axis of [0, 1, 2]) kept = trimAlong(kept, axis, axis === up);
    if (kept === before) break;
  }
  return kept;
}

function trimAlong(mesh: Coordinates, axis: number, isUp: boolean): Coordinates {
  const clusters = clustersAlong(mesh, axis);
  if (clusters.length < 2) return mesh;
  const total = clusters.reduce((sum, { area }) => sum + area, 0);
  /** How many clusters at the start of a list are small enough, all together, to be stray. */
  const smallAtStart = (list: TriangleSpan[], share: number): number => {
    let area = 0;
    return list.findIndex((cluster) => (area += cluster.area) > share * total);
  };
  const reversed = clusters.toReversed();
  const [first, last] = [smallAtStart(clusters, ELSEWHERE.area), smallAtStart(reversed, ELSEWHERE.area)];
  const lowest = isUp ? smallAtStart(clusters, UNDERNEATH.area) : 0;
  if (Math.max(first, last, lowest) <= 0) return mesh;
  const between = (low: number, high: number): Coordinates =>
    filterTriangles(mesh, (triangle) => mesh[9 * triangle + axis] >= low && mesh[9 * triangle + axis] <= high);
  const body = boundsOfFlat(between(clusters[Math.max(first, lowest)].low, reversed[last].high));
  const size = subtract(body.max, body.min);
  const farGap = ELSEWHERE.gap * Math.max(...size);

  let [low, high] = [clusters[0].low, reversed[0].high];
  for (let i = 1; i <= Math.max(first, lowest); i++) {
    if (clusters[i].low - clusters[i - 1].high > (isUp ? UNDERNEATH.gap * size[axis] : farGap)) low = clusters[i].low;
  }
  for (let i = 1; i <= last; i++) if (reversed[i - 1].low - reversed[i].high > farGap) high = reversed[i].high;
  return low === clusters[0].low && high === reversed[0].high ? mesh : between(low, high);
}

/** In rising order. */
function clustersAlong(mesh: Coordinates, axis: number): TriangleSpan[] {
  const { min, max } = boundsOfFlat(mesh);
  const binsPerUnit = (BINS - 1) / (max[axis] - min[axis] || 1);
  const bins = Array.from({ length: BINS }, (): TriangleSpan => ({ low: Infinity, high: -Infinity, area: 0 }));
  for (let at = axis; at < mesh.length; at += 9) {
    const low = Math.min(mesh[at], mesh[at + 3], mesh[at + 6]);
    const bin = bins[Math.floor((low - min[axis]) * binsPerUnit) || 0];
    bin.low = Math.min(bin.low, low);
    bin.high = Math.max(bin.high, mesh[at], mesh[at + 3], mesh[at + 6]);
    bin.area += length(areaVector(mesh, (at - axis) / 9));
  }
  const clusters: TriangleSpan[] = [];
  for (const bin of bins.filter(({ low }) => low < Infinity)) {
    const open = clusters.at(-1);
    if (!open || bin.low > open.high) clusters.push(bin);
    else Object.assign(open, { high: Math.max(open.high, bin.high), area: open.area + bin.area });
  }
  return clusters;
}
