// Immutable vectors for plain data. Hot loops use scalars instead: V8 stores arrays in several ways, and shared helpers
// such as these, which meet them all, lose their fast paths. Frozen arrays are the worst case.
/** A position or direction. In the world frame z is up, and the ground is at z = 0. */
export type Vec3 = readonly [x: number, y: number, z: number];
/** A unit quaternion, with the scalar last, as in ROS. */
export type Quat = readonly [x: number, y: number, z: number, w: number];

export const ZERO: Vec3 = [0, 0, 0];
export const DOWN: Vec3 = [0, 0, -1];

export const add = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vec3, k: number): Vec3 => [a[0] * k, a[1] * k, a[2] * k];
export const addScaled = (a: Vec3, b: Vec3, k: number): Vec3 => [a[0] + b[0] * k, a[1] + b[1] * k, a[2] + b[2] * k];
export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const length = (a: Vec3): number => Math.sqrt(dot(a, a));

export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function distance(a: Vec3, b: Vec3): number {
  const x = a[0] - b[0];
  const y = a[1] - b[1];
  const z = a[2] - b[2];
  return Math.sqrt(x * x + y * y + z * z);
}

export function lerp(a: Vec3, b: Vec3, t: number): Vec3 {
  return [a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t, a[2] + (b[2] - a[2]) * t];
}

/** The unit vector along `a`, or zero for zero. */
export function normalize(a: Vec3): Vec3 {
  const size = length(a);
  return size > 0 ? scale(a, 1 / size) : ZERO;
}

/** `a`, shortened to `maxLength` if it is longer. */
export function limit(a: Vec3, maxLength: number): Vec3 {
  const size = length(a);
  return size > maxLength ? scale(a, maxLength / size) : a;
}

/** Item `index` of a flat x, y, z list. */
export function vectorAt(flat: ArrayLike<number>, index: number): Vec3 {
  return [flat[3 * index], flat[3 * index + 1], flat[3 * index + 2]];
}

/** The vectors as a flat x, y, z list. */
export function flatten(vectors: readonly Vec3[]): Float64Array {
  const flat = new Float64Array(3 * vectors.length);
  for (let i = 0; i < vectors.length; i++) {
    flat[3 * i] = vectors[i][0];
    flat[3 * i + 1] = vectors[i][1];
    flat[3 * i + 2] = vectors[i][2];
  }
  return flat;
}

/** From a cube's centre to its 26 neighbours, as unit vectors. x varies fastest. */
export const CUBE_DIRECTIONS: readonly Vec3[] = Array.from({ length: 27 }, (_, i) => i)
  .filter((i) => i !== 13)
  .map((i) => normalize([(i % 3) - 1, (Math.floor(i / 3) % 3) - 1, Math.floor(i / 9) - 1]));
