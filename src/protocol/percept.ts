import type { Quat, Vec3 } from '../core/vector.js';
import type { Message } from './message.js';

/** The pose and motion of a body, like ROS's `nav_msgs/Odometry`. */
export interface Odometry {
  /** In world metres. */
  readonly position: Vec3;
  /** From the body frame (x forward, y left, z up) to the world. */
  readonly orientation: Quat;
  /** The yaw of `orientation`, within ±π. */
  readonly yawRad: number;
  /** In m/s, in the world frame. */
  readonly velocity: Vec3;
  /** In rad/s, in the body frame. */
  readonly angularVelocity: Vec3;
}

/** The angles and rates of a gimbal. */
export interface GimbalState {
  /** From the horizontal. Positive looks down. */
  readonly pitchRad: number;
  /** From the body's heading. Positive looks left. */
  readonly yawRad: number;
  /** The rate of `pitchRad`. */
  readonly pitchRateRadPerS: number;
  /** The rate of `yawRad`, without the body's own turning. */
  readonly yawRateRadPerS: number;
}

/** A drone to which this node has a link. */
export interface Neighbor {
  /** As in the fleet. */
  readonly name: string;
  /** As that drone measures it. */
  readonly odometry: Odometry;
}

/** One turn of the LiDAR. Ray `i` is beam `i % beams`, counted from the lowest, of column `floor(i / beams)`. */
export interface Scan {
  /** The sensor's position, in world metres. */
  readonly origin: Vec3;
  /** A world unit vector for each ray, as x, y, z. */
  readonly directions: Float32Array;
  /** Infinity where nothing is in range, and 0 where a surface is nearer than the least range or the ray is blocked. */
  readonly rangesM: Float32Array;
  /** 1 where the drone's own rotors or body stopped the ray, which so tells nothing. All 0 under `ideal` physics. */
  readonly blocked: Uint8Array;
  /** The index of each column among the LiDAR's azimuths. */
  readonly azimuthIndices: Uint16Array;
  /** The angle by which the servo has rolled the LiDAR about the body's x axis. */
  readonly servoRollRad: number;
}

/** Thinned LiDAR returns, grouped by the position of the sensor that took them. All receivers share one object. */
export interface Keyframe {
  /** The name of the explorer that made it. */
  readonly from: string;
  /** When it was made, since the reset. */
  readonly timeS: number;
  /** For each scan, the sensor's position and a flat x, y, z list of returns, in world metres. */
  readonly clouds: readonly { readonly origin: Vec3; readonly points: Float32Array }[];
}

/** An interest point of which this drone has just taken its best image so far. Its position identifies it. */
export interface Detection {
  /** In world metres. */
  readonly position: Vec3;
  /** A unit vector, which may point into the structure. */
  readonly normal: Vec3;
  /** The image's blur quality times its resolution quality, from 0.2 to 1. */
  readonly score: number;
}

/** A node's raw observation: all that it senses and receives in one tick. Read-only: parts are shared between nodes. */
export interface Percept {
  /** Since the reset. */
  readonly timeS: number;
  /** The whole budget until the first drone takes off. */
  readonly timeLeftS: number;
  /** The station's is constant. */
  readonly odometry: Odometry;
  /** All zeros for the station. */
  readonly gimbal: GimbalState;
  /** The living drones that have a link to this node, in fleet order. */
  readonly neighbors: readonly Neighbor[];
  /** Whether there is a link to the station, over which scores are delivered at once. */
  readonly stationLinked: boolean;
  /** Null without a LiDAR, and when a thin profile casts no ray in this tick. */
  readonly scan: Scan | null;
  /**
   * With a depth camera, in the ticks in which it takes an image: each pixel's distance along the camera's axis, in rows
   * from the top left. Infinity where nothing is in range.
   */
  readonly depthsM?: Float32Array;
  /** From other explorers. */
  readonly keyframes: readonly Keyframe[];
  /** Whether an image was taken in this tick. */
  readonly cameraFired: boolean;
  /** The points on which that image improved this drone's own best score. */
  readonly detections: readonly Detection[];
  /** The sum of this drone's best scores, less that sum at its last link with the station. */
  readonly undeliveredScore: number;
  /** Those that arrived in this tick, in the order of sending. */
  readonly messages: readonly Message[];
  /** The last flight command was beyond the limits, and so was ignored. */
  readonly commandRejected: boolean;
}
