export const PI = Math.PI;

export function clamp(value: f64, low: f64, high: f64): f64 {
  // Unlike `min` and `max`, these compile to one instruction each.
  return f64x2.extract_lane(f64x2.pmin(f64x2.pmax(f64x2.splat(value), f64x2.splat(low)), f64x2.splat(high)), 0);
}

export function radians(degrees: f64): f64 {
  return (degrees * PI) / 180;
}

/** The same angle within [−π, π). */
export function wrapAngle(angleRad: f64): f64 {
  return angleRad - 2 * PI * floor((angleRad + PI) / (2 * PI));
}

export function norm(x: f64, y: f64, z: f64): f64 {
  return sqrt(x * x + y * y + z * z);
}

/** The sine and the cosine of an angle, as two f64. */
export type Turn = v128;

/** π/2 in two parts, so that whole multiples of the first are exact. */
const QUARTER_HIGH = 1.5707963267341256;
const QUARTER_LOW = 6.077100506506192e-11;

/** Two terms of each of two series: a + b·x in the first lane, and c + d·x in the second. */
function terms(x: v128, a: f64, b: f64, c: f64, d: f64): v128 {
  return f64x2.add(f64x2(a, c), f64x2.mul(f64x2(b, d), x));
}

function joined(low: v128, high: v128, power: v128): v128 {
  return f64x2.add(low, f64x2.mul(high, power));
}

/** Taylor's series within an eighth of a turn, good to 10⁻¹⁵. Unlike the library's, it takes no branch. */
export function turnOf(angleRad: f64): Turn {
  const quarters = nearest(angleRad * (2 / PI));
  const rest = angleRad - quarters * QUARTER_HIGH - quarters * QUARTER_LOW;
  const x = f64x2.splat(rest * rest);
  const square = f64x2.mul(x, x);
  const low = joined(terms(x, 1, -1.0 / 6, 1, -0.5), terms(x, 1.0 / 120, -1.0 / 5040, 1.0 / 24, -1.0 / 720), square);
  const high = joined(
    terms(x, 1.0 / 362880, -1.0 / 39916800, 1.0 / 40320, -1.0 / 3628800),
    terms(x, 1.0 / 6227020800, -1.0 / 1307674368000, 1.0 / 479001600, -1.0 / 87178291200),
    square,
  );
  const near = f64x2.mul(joined(low, high, f64x2.mul(square, square)), f64x2(rest, 1));
  const quadrant = i64(quarters);
  const turned = v128.bitselect(v128.shuffle<f64>(near, near, 1, 0), near, i64x2.splat(-(quadrant & 1)));
  return v128.xor(turned, i64x2.shl(i64x2(quadrant >> 1, (quadrant + 1) >> 1), 63));
}

export function sinOf(turn: Turn): f64 {
  return f64x2.extract_lane(turn, 0);
}

export function cosOf(turn: Turn): f64 {
  return f64x2.extract_lane(turn, 1);
}

export function tan(angleRad: f64): f64 {
  const turn = turnOf(angleRad);
  return sinOf(turn) / cosOf(turn);
}

export function atan2(y: f64, x: f64): f64 {
  return Math.atan2(y, x);
}
