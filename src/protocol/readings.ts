// Odometry, scans and commands, into the kernel and out of it: see `kernel/percept.ts` and `kernel/command.ts`.
import type { Address, Arena } from '../core/arena.js';
import { clamp } from '../core/scalar.js';
import type { Vec3 } from '../core/vector.js';
import * as part from './command-parts.js';
import type { Command, FlightCommand, GimbalCommand } from './command.js';
import type { GimbalState, Odometry, Scan } from './percept.js';

const SCAN = { origin: 0, rays: 1, blocked: 2, azimuthIndices: 3, servoRollRad: 4 };
/** The fields of `Controls`, in 64-bit words. */
const CONTROLS = { position: 0, velocity: 3, acceleration: 6, yawRad: 9, gimbal: 10, parts: 12 };
/** Set-points are held to this size, so that their squares cannot overflow. */
const MAX_SET_POINT = 1e12;

export function readOdometry({ f64 }: Arena, address: Address): Odometry {
  const at = address >> 3;
  return {
    position: [f64[at], f64[at + 1], f64[at + 2]],
    orientation: [f64[at + 3], f64[at + 4], f64[at + 5], f64[at + 6]],
    yawRad: f64[at + 7],
    velocity: [f64[at + 8], f64[at + 9], f64[at + 10]],
    angularVelocity: [f64[at + 11], f64[at + 12], f64[at + 13]],
  };
}

export function writeOdometry(
  arena: Arena,
  address: Address,
  odometry: Omit<Odometry, 'yawRad'>,
  yawRad: number,
): void {
  const { f64 } = arena;
  arena.setPoint(address, odometry.position);
  for (let i = 0; i < 4; i++) f64[(address >> 3) + 3 + i] = odometry.orientation[i];
  f64[(address >> 3) + 7] = yawRad;
  arena.setPoint(address + 64, odometry.velocity);
  arena.setPoint(address + 88, odometry.angularVelocity);
}

export function readGimbal({ f64 }: Arena, address: Address): GimbalState {
  const at = address >> 3;
  return { pitchRad: f64[at], yawRad: f64[at + 1], pitchRateRadPerS: f64[at + 2], yawRateRadPerS: f64[at + 3] };
}

export function writeGimbal({ f64 }: Arena, address: Address, gimbal: GimbalState): void {
  const at = address >> 3;
  f64[at] = gimbal.pitchRad;
  f64[at + 1] = gimbal.yawRad;
  f64[at + 2] = gimbal.pitchRateRadPerS;
  f64[at + 3] = gimbal.yawRateRadPerS;
}

export function readScan(arena: Arena, address: Address): Scan | null {
  const { start, length: rays } = arena.list(arena.field(address, SCAN.rays));
  if (rays === 0) return null;
  const columns = arena.integers(arena.field(address, SCAN.azimuthIndices));
  // Allocating a buffer costs as much as several rays, so the arrays share one.
  const buffer = new ArrayBuffer(16 * rays + 2 * columns.length + rays);
  const directions = new Float32Array(buffer, 0, 3 * rays);
  const rangesM = new Float32Array(buffer, 12 * rays, rays);
  const azimuthIndices = new Uint16Array(buffer, 16 * rays, columns.length);
  const blocked = new Uint8Array(buffer, buffer.byteLength - rays);
  const { f32, u8 } = arena;
  const flags = arena.list(arena.field(address, SCAN.blocked)).start;
  for (let ray = 0, at = start >> 2; ray < rays; ray++, at += 4) {
    directions[3 * ray] = f32[at];
    directions[3 * ray + 1] = f32[at + 1];
    directions[3 * ray + 2] = f32[at + 2];
    rangesM[ray] = f32[at + 3];
    blocked[ray] = u8[flags + ray];
  }
  azimuthIndices.set(columns);
  const origin = arena.point(arena.field(address, SCAN.origin));
  return {
    origin,
    directions,
    rangesM,
    blocked,
    azimuthIndices,
    servoRollRad: arena.f64[(address >> 3) + SCAN.servoRollRad / 2],
  };
}

/** Only its origin and its rays, which is all that a map needs. */
export function writeScan(arena: Arena, address: Address, scan: Scan | null): void {
  const calls = arena.exports as { resizeRays(scan: Address, count: number): Address };
  const start = calls.resizeRays(address, scan?.rangesM.length ?? 0);
  if (!scan) return;
  const { directions, rangesM } = scan;
  const { f32 } = arena;
  arena.setPoint(arena.field(address, SCAN.origin), scan.origin);
  for (let ray = 0, at = start >> 2; ray < rangesM.length; ray++, at += 4) {
    f32[at] = directions[3 * ray];
    f32[at + 1] = directions[3 * ray + 1];
    f32[at + 2] = directions[3 * ray + 2];
    f32[at + 3] = rangesM[ray];
  }
}

const bounded = (value: number): number => clamp(value, -MAX_SET_POINT, MAX_SET_POINT);

/** The controls must be blank. */
export function writeControls({ f64, i32 }: Arena, address: Address, { flight, gimbal, trigger }: Command): void {
  const at = address >> 3;
  const put = (field: number, bit: number, vector?: Vec3): number => {
    for (let axis = 0; vector && axis < 3; axis++) f64[at + field + axis] = bounded(vector[axis]);
    return vector ? bit : 0;
  };
  let parts = trigger === true ? part.HAS_TRIGGER : 0;
  if (flight) {
    parts |= put(CONTROLS.position, part.HAS_POSITION, flight.position) | part.HAS_FLIGHT;
    parts |= put(CONTROLS.velocity, part.HAS_VELOCITY, flight.velocity);
    parts |= put(CONTROLS.acceleration, part.HAS_ACCELERATION, flight.acceleration);
    if (flight.yawRad !== undefined) parts |= part.HAS_YAW;
    f64[at + CONTROLS.yawRad] = bounded(flight.yawRad ?? 0);
  }
  if (gimbal) {
    const byAngle = gimbal.mode === 'angle';
    parts |= byAngle ? part.HAS_GIMBAL_ANGLES : part.HAS_GIMBAL_RATES;
    f64[at + CONTROLS.gimbal] = byAngle ? gimbal.pitchRad : gimbal.pitchRateRadPerS;
    f64[at + CONTROLS.gimbal + 1] = byAngle ? gimbal.yawRad : gimbal.yawRateRadPerS;
  }
  i32[2 * (at + CONTROLS.parts)] = parts;
}

export function readControls(arena: Arena, address: Address): Omit<Command, 'messages'> {
  const { f64 } = arena;
  const at = address >> 3;
  const parts = arena.i32[2 * (at + CONTROLS.parts)];
  const vector = (field: number, bit: number): Vec3 | undefined =>
    parts & bit ? arena.point(address + 8 * field) : undefined;
  const flight: FlightCommand = {
    position: vector(CONTROLS.position, part.HAS_POSITION),
    velocity: vector(CONTROLS.velocity, part.HAS_VELOCITY),
    acceleration: vector(CONTROLS.acceleration, part.HAS_ACCELERATION),
    yawRad: parts & part.HAS_YAW ? f64[at + CONTROLS.yawRad] : undefined,
  };
  const pitch = f64[at + CONTROLS.gimbal];
  const yaw = f64[at + CONTROLS.gimbal + 1];
  let gimbal: GimbalCommand | undefined;
  if (parts & part.HAS_GIMBAL_ANGLES) gimbal = { mode: 'angle', pitchRad: pitch, yawRad: yaw };
  if (parts & part.HAS_GIMBAL_RATES) gimbal = { mode: 'rate', pitchRateRadPerS: pitch, yawRateRadPerS: yaw };
  return { flight: parts & part.HAS_FLIGHT ? flight : undefined, gimbal, trigger: (parts & part.HAS_TRIGGER) !== 0 };
}
