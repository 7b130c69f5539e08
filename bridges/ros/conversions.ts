// Between caric-gym's protocol and CARIC's ROS messages, in both directions.
import { boxCorners, type OrientedBox } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import { eulerAnglesOf, inverseOf, quaternionOf, rotate, unitRotation } from '../../src/core/rotation.js';
import { wrapAngle } from '../../src/core/scalar.js';
import { addScaled, cross, dot, length, lerp, normalize, subtract, ZERO } from '../../src/core/vector.js';
import type { Quat, Vec3 } from '../../src/core/vector.js';
import type { FlightCommand, GimbalCommand } from '../../src/protocol/command.js';
import { FLIGHT_CONTROLLER } from '../../src/protocol/hexarotor.js';
import type { GimbalState, Odometry } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { TICK_S } from '../../src/protocol/specs.js';
import type { Header, OdometryMessage, Pose, Quaternion, Time, Trajectory, Twist, Vector3 } from './messages.js';

/** The lines of the official network files. Solutions have these numbers built in. */
const OFFICIAL_NODES = ['gcs', 'jurong', 'raffles', 'sentosa', 'changi', 'nanyang'];

/** From the LiDAR's servo link to the LiDAR, in the servo's frame: the official `T_S_L`. */
export const SERVO_TO_LIDAR_M: Vec3 = [0, 0, -0.03585];

/** The parameter in which `ros sim` tells its `physics`, `profile` and `trigger`. The official stack has no such thing. */
export const SETTINGS_PARAMETER = '/caric_gym/simulator';

/** The radio topic of a node of `ros fly`. */
export const policyRadioTopic = (name: string): string => `/caric_gym/radio/${name}`;

/**
 * Each node's index, in rising order. Nodes with the official names keep the official numbers, and any other fleet
 * is numbered from the station on. Throws if a name cannot be part of a topic's name.
 */
export function nodeIndices({ station, fleet }: Pick<Briefing, 'station' | 'fleet'>): Map<string, number> {
  const names = [station, ...fleet].map(({ name }) => name);
  const illegal = names.find((name) => !/^[A-Za-z]\w*$/.test(name));
  if (illegal !== undefined) {
    throw new InputError(`ROS allows only ASCII letters, digits and _ in a name. Rename "${illegal}" in the scenario.`);
  }
  const official = station.name === OFFICIAL_NODES[0] && names.every((name) => OFFICIAL_NODES.includes(name));
  const lines = (official ? OFFICIAL_NODES : names).map((name, index) => [name, index] as const);
  return new Map(lines.filter(([name]) => names.includes(name)));
}

/** Stamps that are this close count as equal. */
export const STAMP_TOLERANCE_S = 1e-4;
/** Stamps that are half a tick apart differ by at least this. */
export const HALF_TICK_S = TICK_S / 2 - STAMP_TOLERANCE_S;

export function toTime(seconds: number): Time {
  const microseconds = Math.round(seconds * 1e6);
  const sec = Math.floor(microseconds / 1e6);
  return { sec, nsec: 1000 * (microseconds - sec * 1e6) };
}

export const fromTime = ({ sec, nsec }: Time): number => sec + nsec / 1e9;
export const headerAt = (timeS: number, frame = 'world'): Header => ({ seq: 0, stamp: toTime(timeS), frame_id: frame });
export const toVector = ([x, y, z]: Vec3): Vector3 => ({ x, y, z });
export const fromVector = ({ x, y, z }: Vector3): Vec3 => [x, y, z];
export const toQuaternion = ([x, y, z, w]: Quat): Quaternion => ({ x, y, z, w });
export const fromQuaternion = ({ x, y, z, w }: Quaternion): Quat => [x, y, z, w];
export const toTwist = (linear: Vec3, angular = ZERO): Twist => ({
  linear: toVector(linear),
  angular: toVector(angular),
});

export function toPose({ position, orientation }: Pick<Odometry, 'position' | 'orientation'>): Pose {
  return { position: toVector(position), orientation: toQuaternion(orientation) };
}

const NO_COVARIANCE = new Float64Array(36);

export function odometryMessage(timeS: number, childFrame: string, pose: Pose, twist: Twist): OdometryMessage {
  return {
    header: headerAt(timeS),
    child_frame_id: childFrame,
    pose: { pose, covariance: NO_COVARIANCE },
    twist: { twist, covariance: NO_COVARIANCE },
  };
}

/** ROS has the linear velocity in the body frame. */
export const bodyVelocityOf = ({ orientation, velocity }: Odometry): Vec3 => rotate(inverseOf(orientation), velocity);

export function toOdometry(timeS: number, name: string, odometry: Odometry): OdometryMessage {
  const twist = toTwist(bodyVelocityOf(odometry), odometry.angularVelocity);
  return odometryMessage(timeS, `${name}/base_link`, toPose(odometry), twist);
}

/** Throws if a number is not finite. */
export function odometryOf(position: Vec3, rotation: Quat, bodyVelocity: Vec3, angularVelocity: Vec3): Odometry {
  requireFinite({ position, orientation: rotation, velocity: bodyVelocity, 'angular velocity': angularVelocity });
  const orientation = unitRotation(rotation);
  const velocity = rotate(orientation, bodyVelocity);
  return { position, orientation, yawRad: eulerAnglesOf(orientation)[2], velocity, angularVelocity };
}

export function fromOdometry({ pose: { pose }, twist: { twist } }: OdometryMessage): Odometry {
  const { position, orientation } = pose;
  return odometryOf(
    fromVector(position),
    fromQuaternion(orientation),
    fromVector(twist.linear),
    fromVector(twist.angular),
  );
}

function requireFinite(parts: Record<string, readonly number[]>): void {
  for (const [name, values] of Object.entries(parts)) {
    const bad = values.find((value) => !Number.isFinite(value));
    if (bad !== undefined) throw new Error(`its ${name} holds ${bad}.`);
  }
}

/** A part that is left out is a zero vector. */
export function toTrajectory(timeS: number, flight: FlightCommand, yawRad: number): Trajectory {
  const { position = ZERO, velocity = ZERO, acceleration = ZERO } = flight;
  const point = {
    transforms: [{ translation: toVector(position), rotation: toQuaternion(quaternionOf(0, 0, yawRad)) }],
    velocities: [toTwist(velocity)],
    accelerations: [toTwist(acceleration)],
    time_from_start: toTime(0),
  };
  return { header: headerAt(timeS), joint_names: [], points: [point] };
}

/** The set-point of the first point. Throws, with the reason, if there is none to follow. */
export function fromTrajectory({ points }: Trajectory): FlightCommand {
  if (points.length === 0) throw new Error('the trajectory has no points.');
  const [transform, velocity, acceleration] = [
    points[0].transforms.at(0),
    points[0].velocities.at(0),
    points[0].accelerations.at(0),
  ];
  if (!transform && !velocity && !acceleration) {
    throw new Error('its first point has no transform, velocity or acceleration.');
  }
  const parts = {
    position: transform ? fromVector(transform.translation) : ZERO,
    velocity: velocity ? fromVector(velocity.linear) : ZERO,
    acceleration: acceleration ? fromVector(acceleration.linear) : ZERO,
  };
  const rotation = transform && fromQuaternion(transform.rotation);
  requireFinite({ ...parts, rotation: rotation ?? [] });
  const given = (vector: Vec3): Vec3 | undefined =>
    length(vector) < FLIGHT_CONTROLLER.negligible ? undefined : vector;
  return {
    position: given(parts.position),
    velocity: given(parts.velocity),
    acceleration: given(parts.acceleration),
    // A rotation that was never filled in is all zeros, which gives a yaw of 0.
    yawRad: rotation && eulerAnglesOf(unitRotation(rotation))[2],
  };
}

/** `linear.x` chooses the mode: above 0 for angles, below this for rates, and in between to stop. */
const RATE_MODE_BELOW = -1e-7;

export function toGimbalCommand(command: GimbalCommand): Twist {
  if (command.mode === 'rate') return toTwist([-1, 0, 0], [0, command.pitchRateRadPerS, command.yawRateRadPerS]);
  // The gimbal wraps an angle before it limits it, which would send one beyond π to the wrong stop.
  const withinTurn = (angleRad: number): number => Math.max(-3.14, Math.min(3.14, angleRad));
  return toTwist([1, withinTurn(command.pitchRad), withinTurn(command.yawRad)]);
}

/** Throws if a number that counts is not finite. */
export function fromGimbalCommand({ linear, angular }: Twist): GimbalCommand {
  requireFinite({ 'linear part': linear.x > 0 ? fromVector(linear) : [linear.x] });
  if (linear.x > 0) return { mode: 'angle', pitchRad: wrapAngle(linear.y), yawRad: wrapAngle(linear.z) };
  const rates = linear.x < RATE_MODE_BELOW ? [angular.y, angular.z] : [0, 0];
  requireFinite({ 'angular part': rates });
  return { mode: 'rate', pitchRateRadPerS: rates[0], yawRateRadPerS: rates[1] };
}

export const toGimbalState = ({ pitchRad, yawRad, pitchRateRadPerS, yawRateRadPerS }: GimbalState): Twist =>
  toTwist([0, pitchRad, yawRad], [0, pitchRateRadPerS, yawRateRadPerS]);

export function fromGimbalState({ linear, angular }: Twist): GimbalState {
  requireFinite({ twist: [linear.y, linear.z, angular.y, angular.z] });
  return { pitchRad: linear.y, yawRad: linear.z, pitchRateRadPerS: angular.y, yawRateRadPerS: angular.z };
}

/** The official vertices go round the bottom of a box, and then round its top. These are their places in `boxCorners`. */
const VERTEX_ORDER = [0, 1, 3, 2, 4, 5, 7, 6];

export function toBoxVertices(boxes: readonly OrientedBox[]): Vector3[] {
  return boxes.map(boxCorners).flatMap((corners) => VERTEX_ORDER.map((corner) => toVector(corners[corner])));
}

/** The axes are made orthonormal, which the official rotations are not quite. */
export function fromBoxVertices(points: readonly Vector3[]): OrientedBox[] {
  if (points.length % 8 !== 0) throw new Error(`it has ${points.length} vertices, and not eight for each box.`);
  requireFinite({ 'list of vertices': points.flatMap(fromVector) });
  return Array.from({ length: points.length / 8 }, (_, box) => {
    const vertices = points.slice(8 * box, 8 * box + 8).map(fromVector);
    const edges = [1, 3, 4].map((vertex) => subtract(vertices[vertex], vertices[0]));
    const x = normalize(edges[0]);
    const y = normalize(addScaled(edges[1], x, -dot(edges[1], x)));
    const size: Vec3 = [length(edges[0]), length(edges[1]), length(edges[2])];
    return { center: lerp(vertices[0], vertices[6], 0.5), size, axes: [x, y, cross(x, y)] };
  });
}
