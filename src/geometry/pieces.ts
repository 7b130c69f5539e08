// The box of a long or large triangle holds mostly air, and rays enter it in vain. So the tree is built over pieces:
// such a triangle is listed in several leaves, each with a box around one part of it (Ernst and Greiner, 2007).

/** A smaller mesh is quick to search as it is, and is often built for one episode only. */
export const LEAST_TRIANGLES_TO_CUT = 16_384;
/** A piece's box has at most this many times the mean area of the triangles' boxes. That bounds their number too. */
const LARGEST_AREA = 1.5;
/** Of a triangle's size: pieces overlap by far more than the test of a ray against the whole triangle can round. */
const OVERLAP = 1e-5;

export interface Pieces {
  /** Three points for each piece, whose bounds are its box. */
  readonly corners: Float32Array;
  /** The triangle that each is part of. */
  readonly owners: Uint32Array;
}

/** A flat x, y, z list of the corners of a convex polygon. */
type Polygon = ArrayLike<number>;

/** The bounds that `measure` last found. */
const low = new Float64Array(3);
const high = new Float64Array(3);

/** Finds the bounds of the points from index `start` up to `end`, and returns half their area. */
function measure(points: Polygon, start = 0, end = points.length): number {
  for (let axis = 0; axis < 3; axis++) {
    low[axis] = high[axis] = points[start + axis];
    for (let i = start + 3 + axis; i < end; i += 3) {
      low[axis] = Math.min(low[axis], points[i]);
      high[axis] = Math.max(high[axis], points[i]);
    }
  }
  return sideOf(0) * sideOf(1) + sideOf(1) * sideOf(2) + sideOf(2) * sideOf(0);
}

const sideOf = (axis: number): number => high[axis] - low[axis];
const longestAxis = (): number => (sideOf(2) > Math.max(sideOf(0), sideOf(1)) ? 2 : Number(sideOf(1) > sideOf(0)));

/** The part of a polygon that lies below `level` on an axis, or with a `sign` of −1 above it. */
function clip(polygon: Polygon, axis: number, level: number, sign: number): Polygon {
  const kept: number[] = [];
  for (let a = 0; a < polygon.length; a += 3) {
    const b = (a + 3) % polygon.length;
    const overA = sign * (polygon[a + axis] - level);
    const overB = sign * (polygon[b + axis] - level);
    if (overA <= 0) kept.push(polygon[a], polygon[a + 1], polygon[a + 2]);
    if (overA * overB >= 0) continue;
    for (let i = 0; i < 3; i++)
      kept.push(polygon[a + i] + ((polygon[b + i] - polygon[a + i]) * overA) / (overA - overB));
  }
  return kept;
}

/** Halves a polygon until each box is small enough, and appends three corners of each box. */
function cut(polygon: Polygon, maxArea: number, overlapM: number, corners: number[]): void {
  if (measure(polygon) <= maxArea) {
    for (let i = 0; i < 9; i++) corners.push(i < 6 ? low[i % 3] - overlapM : high[i % 3] + overlapM);
    return;
  }
  const axis = longestAxis();
  const middle = (low[axis] + high[axis]) / 2;
  cut(clip(polygon, axis, middle, 1), maxArea, overlapM, corners);
  cut(clip(polygon, axis, middle, -1), maxArea, overlapM, corners);
}

/** Pieces that together cover all triangles. Most are a whole triangle. */
export function piecesOf(triangles: Float32Array): Pieces {
  const count = triangles.length / 9;
  if (count < LEAST_TRIANGLES_TO_CUT) return { corners: triangles, owners: new Uint32Array(count).map((_, i) => i) };
  const areas = new Float64Array(count).map((_, i) => measure(triangles, 9 * i, 9 * i + 9));
  const maxArea = (LARGEST_AREA * areas.reduce((sum, area) => sum + area)) / count;

  const whole = new Uint32Array(count).map((_, i) => i).filter((i) => areas[i] <= maxArea);
  const cutCorners: number[] = [];
  const cutOwners: number[] = [];
  areas.forEach((area, owner) => {
    if (area <= maxArea) return;
    const polygon = Array.from(triangles.subarray(9 * owner, 9 * owner + 9));
    measure(polygon);
    cut(polygon, maxArea, OVERLAP * sideOf(longestAxis()), cutCorners);
    while (9 * cutOwners.length < cutCorners.length) cutOwners.push(owner);
  });

  const owners = new Uint32Array(whole.length + cutOwners.length);
  const corners = new Float32Array(9 * owners.length);
  for (let i = 0; i < 9 * whole.length; i++) corners[i] = triangles[9 * whole[Math.floor(i / 9)] + (i % 9)];
  corners.set(cutCorners, 9 * whole.length);
  owners.set(whole);
  owners.set(cutOwners, whole.length);
  return { corners, owners };
}
