// CARIC's two formulas for a point at (x, y, z) in the camera's frame: forward, left and up. This file is compiled as
// both languages, so it imports nothing.

/** Resolution is measured between two places this far to either side of the point. */
const HALF_STEP_M = 0.0005;

/**
 * How far side / depth changes between the ends of ±(−normalSide, normalDepth), a tangent of the surface. As in the
 * official scorer, it is not normalised within its plane.
 */
function imageStep(depth: number, side: number, normalDepth: number, normalSide: number): number {
  return Math.abs((2 * (depth * normalDepth + side * normalSide)) / (depth * depth - normalSide * normalSide));
}

/** The normal may have any length. A zero one gives NaN. */
// prettier-ignore
export function resolutionQuality(
  x: number, y: number, z: number, normalX: number, normalY: number, normalZ: number, sharpDepthM: number,
): number {
  const k = HALF_STEP_M / Math.sqrt(normalX * normalX + normalY * normalY + normalZ * normalZ);
  const step = Math.min(imageStep(x, y, k * normalX, k * normalY), imageStep(x, z, k * normalX, k * normalZ));
  // r·f/c, with r in millimetres, is the sharp depth over the length of the whole step.
  return Math.min(1, (sharpDepthM / (2 * HALF_STEP_M)) * step);
}

/** (dx, dy, dz) is the camera's turn during the exposure × the point, plus its shift. */
// prettier-ignore
export function blurQuality(
  x: number, y: number, z: number, dx: number, dy: number, dz: number, focalLengthPx: number,
): number {
  // How far the point moves on the image plane at unit depth, along the worse axis.
  const smear = Math.max(Math.abs(x * dy - y * dx), Math.abs(x * dz - z * dx)) / Math.abs(x * (x - dx));
  return Math.min(1, 1 / (focalLengthPx * smear));
}
