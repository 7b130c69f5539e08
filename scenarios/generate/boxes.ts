import { mat3 } from 'gl-matrix';
import { boxToWorld, type OrientedBox } from '../../src/core/box.js';
import { radians } from '../../src/core/scalar.js';
import { flatten, vectorAt, ZERO, type Vec3 } from '../../src/core/vector.js';

type Axes = OrientedBox['axes'];

const TURNS_RAD = [-40, -30, -20, -10, 10, 20, 30, 40].map(radians);
/** A box is turned only if that leaves no more than this share of its volume. */
const WORTHWHILE = 0.8;

const rounded = ([x, y, z]: Vec3, parts: number): Vec3 => [
  Math.round(x * parts) / parts + 0,
  Math.round(y * parts) / parts + 0,
  Math.round(z * parts) / parts + 0,
];

/** The span of a flat x, y, z list along an axis, with a margin at each end. */
function spanAlong(points: Float64Array, axis: Vec3, marginM: number): [number, number] {
  const x = axis[0];
  const y = axis[1];
  const z = axis[2];
  let low = Infinity;
  let high = -Infinity;
  for (let at = 0; at < points.length; at += 3) {
    const along = points[at] * x + points[at + 1] * y + points[at + 2] * z;
    if (along < low) low = along;
    if (along > high) high = along;
  }
  // An upright box ends at the ground.
  return [z === 1 ? Math.max(0, low - marginM) : low - marginM, high + marginM];
}

function enclose(points: Float64Array, axes: Axes, marginM: number): OrientedBox {
  const [x, y, z] = axes.map((axis) => spanAlong(points, axis, marginM));
  const size: Vec3 = [x[1] - x[0], y[1] - y[0], z[1] - z[0]];
  const middle: Vec3 = [x[0] + size[0] / 2, y[0] + size[1] / 2, z[0] + size[2] / 2];
  return { center: rounded(boxToWorld({ center: ZERO, size, axes }, middle), 1e3), size: rounded(size, 1e3), axes };
}

/** The axes, with x turned towards y (a yaw) or towards z (a tilt). */
function turned(axes: Axes, towards: 1 | 2, angleRad: number): Axes {
  const basis = flatten([axes[0], axes[towards], axes[3 - towards]]);
  mat3.rotate(basis, basis, angleRad);
  const [x, other] = [0, 1].map((column) => rounded(vectorAt(basis, column), 1e12));
  return towards === 1 ? [x, other, axes[2]] : [x, axes[1], other];
}

const WORLD_AXES: Axes = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const volumeM3 = ({ size }: OrientedBox): number => size[0] * size[1] * size[2];

/** An upright box around the vertices, at the given heading. */
export function uprightBox(vertices: readonly Vec3[], yawRad: number, marginM: number): OrientedBox {
  return enclose(flatten(vertices), turned(WORLD_AXES, 1, yawRad), marginM);
}

/** As `uprightBox`, but turned or tilted where that is much tighter, as for a swept wing or a raised jib. */
export function tightBox(vertices: readonly Vec3[], yawRad: number, marginM: number): OrientedBox {
  const points = flatten(vertices);
  let box = enclose(points, turned(WORLD_AXES, 1, yawRad), marginM);
  for (const towards of [1, 2] as const) {
    const { axes } = box;
    const best = TURNS_RAD.map((angleRad) => enclose(points, turned(axes, towards, angleRad), marginM)).reduce(
      (a, b) => (volumeM3(b) < volumeM3(a) ? b : a),
    );
    if (volumeM3(best) <= WORTHWHILE * volumeM3(box)) box = best;
  }
  return box;
}
