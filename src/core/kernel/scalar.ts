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

export function turnOf(angleRad: f64): Turn {
  NativeMath.sincos(angleRad);
  return f64x2(NativeMath.sincos_sin, NativeMath.sincos_cos);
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
