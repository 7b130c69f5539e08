// Vectors as values: x, y and z in three of four 32-bit lanes. They live in registers, so no arithmetic allocates.
import { cosOf, sinOf, Turn } from './scalar';

export type Vec = v128;

export function vec(x: f64, y: f64, z: f64): Vec {
  return f32x4(f32(x), f32(y), f32(z), 0);
}

export function zero(): Vec {
  return f32x4.splat(0);
}

/** Stands where there is no vector. */
export function none(): Vec {
  return f32x4.splat(NaN);
}

export function isSome(a: Vec): bool {
  return !isNaN(f32x4.extract_lane(a, 0));
}

export function xOf(a: Vec): f64 {
  return f32x4.extract_lane(a, 0);
}

export function yOf(a: Vec): f64 {
  return f32x4.extract_lane(a, 1);
}

export function zOf(a: Vec): f64 {
  return f32x4.extract_lane(a, 2);
}

export function withZ(a: Vec, z: f64): Vec {
  return f32x4.replace_lane(a, 2, f32(z));
}

export function add(a: Vec, b: Vec): Vec {
  return f32x4.add(a, b);
}

export function subtract(a: Vec, b: Vec): Vec {
  return f32x4.sub(a, b);
}

export function scale(a: Vec, k: f64): Vec {
  return f32x4.mul(a, f32x4.splat(f32(k)));
}

export function addScaled(a: Vec, b: Vec, k: f64): Vec {
  return add(a, scale(b, k));
}

export function lerp(a: Vec, b: Vec, t: f64): Vec {
  return addScaled(a, subtract(b, a), t);
}

export function dot(a: Vec, b: Vec): f64 {
  const products = f32x4.mul(a, b);
  return f32x4.extract_lane(products, 0) + f32x4.extract_lane(products, 1) + f32x4.extract_lane(products, 2);
}

/** y, z, x. */
function rolled(a: Vec): Vec {
  return v128.shuffle<i32>(a, a, 1, 2, 0, 3);
}

export function cross(a: Vec, b: Vec): Vec {
  return rolled(subtract(f32x4.mul(a, rolled(b)), f32x4.mul(rolled(a), b)));
}

export function length(a: Vec): f64 {
  return sqrt(f32(dot(a, a)));
}

export function distance(a: Vec, b: Vec): f64 {
  return length(subtract(a, b));
}

/** The unit vector along `a`, or zero for zero. */
export function normalize(a: Vec): Vec {
  const size = length(a);
  return size > 0 ? f32x4.div(a, f32x4.splat(f32(size))) : zero();
}

/** `a`, shortened to `maxLength` if it is longer. */
export function limit(a: Vec, maxLength: f64): Vec {
  const squared = dot(a, a);
  return squared > maxLength * maxLength ? scale(a, maxLength / sqrt(squared)) : a;
}

export function isSame(a: Vec, b: Vec): bool {
  return (i32x4.bitmask(f32x4.eq(a, b)) & 7) == 7;
}

/** The least of x, y and z. */
export function leastOf(a: Vec): f64 {
  return xOf(f32x4.pmin(a, f32x4.pmin(rolled(a), rolled(rolled(a)))));
}

export function rotateAboutZ(a: Vec, turn: Turn): Vec {
  return vec(cosOf(turn) * xOf(a) - sinOf(turn) * yOf(a), sinOf(turn) * xOf(a) + cosOf(turn) * yOf(a), zOf(a));
}

/** `a`, turned by a unit quaternion whose scalar is in the fourth lane. */
export function rotate(rotation: v128, a: Vec): Vec {
  const twice = scale(cross(rotation, a), 2);
  return add(addScaled(a, twice, f32x4.extract_lane(rotation, 3)), cross(rotation, twice));
}

/** Adding 1.5 × 2²³ leaves a whole number in a float's low bits, in fewer instructions than a conversion takes. */
const SHIFTER: f32 = 12582912;

/** Each lane rounded down, as i32. Beyond ±2²² it is some number that is no nearer to zero. */
export function floorOf(a: v128): v128 {
  return i32x4.sub(f32x4.add(f32x4.floor(a), f32x4.splat(SHIFTER)), f32x4.splat(SHIFTER));
}

/** From the centre of a cube to one of its 27 cells, x fastest. */
export function neighborOffset(cell: i32): Vec {
  return vec(f64((cell % 3) - 1), f64(((cell / 3) % 3) - 1), f64(cell / 9 - 1));
}

export function splatX(a: v128): v128 {
  return v128.shuffle<i32>(a, a, 0, 0, 0, 0);
}

export function splatY(a: v128): v128 {
  return v128.shuffle<i32>(a, a, 1, 1, 1, 1);
}

export function splatZ(a: v128): v128 {
  return v128.shuffle<i32>(a, a, 2, 2, 2, 2);
}

/** The four words that lie so many bytes after an address. */
export function gatherWords(start: usize, offsets: v128): v128 {
  let words = v128.load32_zero(start + i32x4.extract_lane(offsets, 0));
  words = v128.load32_lane(start + i32x4.extract_lane(offsets, 1), words, 1);
  words = v128.load32_lane(start + i32x4.extract_lane(offsets, 2), words, 2);
  return v128.load32_lane(start + i32x4.extract_lane(offsets, 3), words, 3);
}
