import type { Quat, Vec3 } from '../core/vector.js';
import type { Message } from './message.js';

export interface Odometry {
  readonly position: Vec3;
  readonly orientation: Quat;
  /** The yaw of `orientation`, within ±π. */
  readonly yawRad: number;
  /** World frame. */
  readonly velocity: Vec3;
  /** Body frame. */
  readonly angularVelocity: Vec3;
}

/** Yaw is relative to the body's heading. A positive pitch looks down. */
export interface GimbalState {
  readonly pitchRad: number;
  readonly yawRad: number;
  readonly pitchRateRadPerS: number;
  readonly yawRateRadPerS: number;
}

export interface Neighbor {
  readonly name: string;
  readonly odometry: Odometry;
}

/** One turn of the LiDAR. Ray `i` is beam `i % beams`, counted from the lowest, of column `floor(i / beams)`. */
export interface Scan {
  readonly origin: Vec3;
  /** A world unit vector for each ray, as x, y, z. */
  readonly directions: Float32Array;
  /** Infinity where nothing is in range, and 0 where a surface is nearer than the least range. */
  readonly rangesM: Float32Array;
  /** The index of each column among the LiDAR's azimuths. */
  readonly azimuthIndices: Uint16Array;
  readonly servoRollRad: number;
}

/** Thinned LiDAR returns, grouped by the position of the sensor that took them. All receivers share one object. */
export interface Keyframe {
  readonly from: string;
  readonly timeS: number;
  readonly clouds: readonly { readonly origin: Vec3; readonly points: Float32Array }[];
}

/** An interest point of which this drone has just taken its best image so far. Its position identifies it. */
export interface Detection {
  readonly position: Vec3;
  /** A unit vector, which may point into the structure. */
  readonly normal: Vec3;
  readonly score: number;
}

/** All that one node learns in one tick. Read-only: parts of it are shared between nodes. */
export interface Percept {
  /** Since the reset. */
  readonly timeS: number;
  /** The whole budget until the first drone takes off. */
  readonly timeLeftS: number;
  /** The station's is constant. */
  readonly odometry: Odometry;
  readonly gimbal: GimbalState;
  /** The living drones that have a link to this node, in fleet order. */
  readonly neighbors: readonly Neighbor[];
  readonly stationLinked: boolean;
  /** Null without a LiDAR, and when a thin profile casts no ray in this tick. */
  readonly scan: Scan | null;
  /** From other explorers. */
  readonly keyframes: readonly Keyframe[];
  readonly cameraFired: boolean;
  readonly detections: readonly Detection[];
  /** The sum of this drone's best scores, less that sum at its last link with the station. */
  readonly undeliveredScore: number;
  readonly messages: readonly Message[];
  /** The last flight command was beyond the limits, and so was ignored. */
  readonly commandRejected: boolean;
}
