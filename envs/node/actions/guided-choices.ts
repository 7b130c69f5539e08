// The discrete form of the `guided` mode. Choice = turn + 9 × move.
import { clamp, radians } from '../../../src/core/scalar.js';
import { CUBE_DIRECTIONS, scale, ZERO, type Vec3 } from '../../../src/core/vector.js';
import { sharpDepthM } from '../../../src/protocol/optics.js';
import type { Drone } from '../contracts.js';

/** A share of the farthest goal that every role can fly at, and at which a tracked image is still sharp. */
const MOVE_SHARE = 0.6;
const MOVES = [ZERO, ...CUBE_DIRECTIONS.map((direction) => scale(direction, MOVE_SHARE))];
/** As far as the camera turns within a step and still has time for an image. */
const YAW_STEP_RAD = radians(35);
const PITCH_STEP_RAD = radians(20);
const TURNS = 9;

export const DISCRETE_ACTIONS = TURNS * MOVES.length;

/** The continuous action for a choice. The camera turns from where it points now, to a spot at the sharp depth. */
export function guidedActionOf(
  choice: number,
  { percept: { gimbal }, spec: { camera } }: Drone,
  spotM: number,
): number[] {
  const turn = choice % TURNS;
  const maxPitchRad = radians(camera.maxGimbalPitchDeg);
  const azimuthRad = gimbal.yawRad + YAW_STEP_RAD * ((turn % 3) - 1);
  const pitchRad = clamp(gimbal.pitchRad - PITCH_STEP_RAD * (Math.floor(turn / 3) - 1), -maxPitchRad, maxPitchRad);
  const level = Math.cos(pitchRad);
  const look: Vec3 = [level * Math.cos(azimuthRad), level * Math.sin(azimuthRad), -Math.sin(pitchRad)];
  return [...MOVES[Math.floor(choice / TURNS)], ...scale(look, Math.min(1, sharpDepthM(camera) / spotM))];
}
