// Recovers what the official clouds leave out: a scan's rays without a return, and the origin of a keyframe.
import { bodyAxes, compose, eulerAnglesOf, inverseOf, rotate } from '../../../src/core/rotation.js';
import { radians } from '../../../src/core/scalar.js';
import { add, subtract, vectorAt, type Quat, type Vec3 } from '../../../src/core/vector.js';
import type { Keyframe, Odometry, Scan } from '../../../src/protocol/percept.js';
import type { LidarSpec, Profile } from '../../../src/protocol/specs.js';
import { azimuthStride, azimuthTable, beamTable, markBlocked } from '../../../src/sensors/lidar.js';
import { SERVO_TO_LIDAR_M } from '../conversions.js';

type Pose = Pick<Odometry, 'position' | 'orientation'>;

/** Beside a return within this many times the least range, the surface may go on nearer than the LiDAR measures. */
const NEAR_RANGES = 1.4;
/** A ray is sure to reach the ground if that is within this share of its range. */
const GROUND_REACH = 0.9;
/** The servo's roll at a scan is known this well, since the poses that give it are a few physics steps off. */
const ROLL_ERROR_RAD = radians(2);

export interface ScanSource {
  readonly spec: LidarSpec;
  readonly profile: Profile;
  readonly servo: Pose;
  readonly bodyOrientation: Quat;
  /** Spheres around other drones. Gazebo's scans show them, and a map must not keep them as walls. */
  readonly drones: readonly { readonly position: Vec3; readonly radiusM: number }[];
}

/**
 * The scan behind a cloud of world points, as x, y, z. Each point goes to the nearest ray of the LiDAR's pattern.
 * A ray without one is a miss, unless the drone's own hull may have blocked it, or something may have been too near to
 * measure. Null if the cloud does not show which azimuths a thin profile has cast.
 */
export function scanOf(points: Float32Array, source: ScanSource): Scan | null {
  const { spec, servo, profile } = source;
  const origin = add(servo.position, rotate(servo.orientation, SERVO_TO_LIDAR_M));
  const axes = bodyAxes(servo.orientation);
  const cells = cellsOf(points, origin, axes, spec);
  const stride = azimuthStride(profile);
  const someCell = cells.find((cell) => cell >= 0);
  if (stride > 1 && someCell === undefined) return null;
  const first = Math.floor((someCell ?? 0) / spec.beams) % stride;
  const azimuthIndices = Uint16Array.from(
    { length: Math.ceil((spec.azimuths - first) / stride) },
    (_, i) => first + i * stride,
  );
  const directions = patternOf(spec, azimuthIndices, axes);
  const rangesM = new Float32Array(directions.length / 3).fill(Infinity);

  for (let point = 0; point < cells.length; point++) {
    const column = (Math.floor(cells[point] / spec.beams) - first) / stride;
    if (cells[point] < 0 || !Number.isInteger(column)) continue;
    const ray = column * spec.beams + (cells[point] % spec.beams);
    const x = points[3 * point] - origin[0];
    const y = points[3 * point + 1] - origin[1];
    const z = points[3 * point + 2] - origin[2];
    const rangeM = Math.sqrt(x * x + y * y + z * z);
    if (rangeM >= rangesM[ray]) continue;
    rangesM[ray] = isOnDrone(points, point, source.drones) ? 0 : rangeM;
    directions[3 * ray] = x / rangeM;
    directions[3 * ray + 1] = y / rangeM;
    directions[3 * ray + 2] = z / rangeM;
  }
  const [servoRollRad] = eulerAnglesOf(compose(inverseOf(source.bodyOrientation), servo.orientation));
  const blocked = new Uint8Array(rangesM.length);
  for (const side of [-1, 0, 1]) markBlocked(spec, azimuthIndices, servoRollRad + side * ROLL_ERROR_RAD, blocked);
  blankDoubtfulMisses({ rangesM, blocked }, spec, stride === 1);
  for (let ray = 0; ray < rangesM.length; ray++) {
    if (rangesM[ray] > 0 && rangesM[ray] < Infinity) blocked[ray] = 0;
    const endZ = origin[2] + GROUND_REACH * spec.maxRangeM * directions[3 * ray + 2];
    if (rangesM[ray] === Infinity && (blocked[ray] === 1 || endZ < 0)) rangesM[ray] = 0;
  }
  return { origin, directions, rangesM, blocked, azimuthIndices, servoRollRad };
}

/** For each point, azimuth × beams + beam of the nearest ray, or −1 if it is not a return. */
function cellsOf(
  points: Float32Array,
  origin: Vec3,
  [forward, left, up]: readonly Vec3[],
  spec: LidarSpec,
): Int32Array {
  const { beams, azimuths } = spec;
  const maxElevationRad = radians(spec.maxElevationDeg);
  const cells = new Int32Array(points.length / 3);
  for (let point = 0; point < cells.length; point++) {
    const x = points[3 * point] - origin[0];
    const y = points[3 * point + 1] - origin[1];
    const z = points[3 * point + 2] - origin[2];
    const turns =
      Math.atan2(x * left[0] + y * left[1] + z * left[2], x * forward[0] + y * forward[1] + z * forward[2]) /
      (2 * Math.PI);
    const elevationRad = Math.asin((x * up[0] + y * up[1] + z * up[2]) / Math.sqrt(x * x + y * y + z * z));
    const beam = beams > 1 ? Math.round(((elevationRad / maxElevationRad + 1) * (beams - 1)) / 2) : 0;
    const azimuth = Math.round((turns + 1) * azimuths) % azimuths;
    cells[point] = Number.isFinite(elevationRad) ? azimuth * beams + Math.max(0, Math.min(beams - 1, beam)) : -1;
  }
  return cells;
}

function patternOf(spec: LidarSpec, azimuthIndices: Uint16Array, [forward, left, up]: readonly Vec3[]): Float32Array {
  const azimuths = azimuthTable(spec);
  const beams = beamTable(spec);
  const directions = new Float32Array(3 * spec.beams * azimuthIndices.length);
  for (let axis = 0; axis < 3; axis++) {
    for (let column = 0, at = axis; column < azimuthIndices.length; column++) {
      const azimuth = azimuthIndices[column];
      const level = azimuths[2 * azimuth] * forward[axis] + azimuths[2 * azimuth + 1] * left[axis];
      for (let beam = 0; beam < beams.length; beam += 2, at += 3)
        directions[at] = beams[beam] * level + beams[beam + 1] * up[axis];
    }
  }
  return directions;
}

function isOnDrone(points: Float32Array, point: number, drones: ScanSource['drones']): boolean {
  for (const { position, radiusM } of drones) {
    const x = points[3 * point] - position[0];
    const y = points[3 * point + 1] - position[1];
    const z = points[3 * point + 2] - position[2];
    if (x * x + y * y + z * z < radiusM * radiusM) return true;
  }
  return false;
}

/**
 * Sets to 0, which marks no space as free, each run of misses along a beam that begins or ends at a near return.
 * While anything is near, so is a run through the hull's shadow, which may hide such a return.
 * In a dense scan, so is a single miss: its return may have gone to the next ray, as Gazebo's azimuths are not ours.
 */
function blankDoubtfulMisses(
  { rangesM, blocked }: Pick<Scan, 'rangesM' | 'blocked'>,
  { beams, minRangeM }: LidarSpec,
  dense: boolean,
): void {
  const columns = rangesM.length / beams;
  const isNear = (rangeM: number): boolean => rangeM > 0 && rangeM < NEAR_RANGES * minRangeM;
  const anyNear = rangesM.some(isNear);
  for (let beam = 0; beam < beams; beam++) {
    const rayAt = (column: number): number => (column % columns) * beams + beam;
    let start = 0;
    while (start < columns && rangesM[rayAt(start)] === Infinity) start++;
    if (start === columns) continue;
    for (let last = start, column = start + 1; column <= start + columns; column++) {
      if (rangesM[rayAt(column)] === Infinity) continue;
      let doubtful = (dense && column === last + 2) || isNear(rangesM[rayAt(last)]) || isNear(rangesM[rayAt(column)]);
      for (let miss = last + 1; anyNear && !doubtful && miss < column; miss++) doubtful = blocked[rayAt(miss)] === 1;
      for (let miss = last + 1; doubtful && miss < column; miss++) rangesM[rayAt(miss)] = 0;
      last = column;
    }
  }
}

/** Another explorer, as it was at a keyframe's stamp. */
export interface KeyframeSender {
  readonly name: string;
  readonly spec: LidarSpec;
  readonly pose: Pose;
}

const SAMPLED_POINTS = 200;
const ROLL_STEP_DEG = 2;

/** Gives a cloud to the explorer whose LiDAR fits it best, and its position as the origin. Null without any. */
export function keyframeOf(timeS: number, points: Float32Array, senders: readonly KeyframeSender[]): Keyframe | null {
  const fits = senders.map((sender) => (senders.length > 1 ? pointsInView(points, sender) : 0));
  const sender = senders.at(fits.indexOf(Math.max(...fits)));
  return sender ? { from: sender.name, timeS, clouds: [{ origin: originOf(sender), points }] } : null;
}

const originOf = ({ spec, pose }: KeyframeSender): Vec3 =>
  add(pose.position, rotate(pose.orientation, [0, 0, spec.mountHeightM]));

/** How many of a sample of the points lie within the beams' range and elevation, at the best roll of the servo. */
function pointsInView(points: Float32Array, sender: KeyframeSender): number {
  const { spec, pose } = sender;
  const origin = originOf(sender);
  const count = Math.min(SAMPLED_POINTS, points.length / 3);
  const sample = Array.from({ length: count }, (_, i) => vectorAt(points, Math.floor((i * points.length) / 3 / count)))
    .map((point) => rotate(inverseOf(pose.orientation), subtract(point, origin)))
    .map(([x, y, z]) => ({ y, z, rangeM: Math.hypot(x, y, z) }))
    .filter(({ rangeM }) => rangeM <= spec.maxRangeM + spec.keyframeVoxelM);
  const limit = Math.sin(radians(spec.maxElevationDeg + ROLL_STEP_DEG / 2));
  let best = 0;
  for (let rollDeg = -90; rollDeg < 90; rollDeg += ROLL_STEP_DEG) {
    const [cos, sin] = [Math.cos(radians(rollDeg)), Math.sin(radians(rollDeg))];
    best = Math.max(best, sample.filter(({ y, z, rangeM }) => Math.abs(z * cos - y * sin) <= limit * rangeM).length);
  }
  return best;
}
