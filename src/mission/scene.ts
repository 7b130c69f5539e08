import type { OrientedBox } from '../core/box.js';
import type { TriggerMode } from '../protocol/policy.js';
import type { Disturbances, DroneSpec, Physics, RadioSpec, StationSpec } from '../protocol/specs.js';

/** `forfeit`: a crashed drone counts for nothing. `keep`: what it delivered stays. */
export type CrashRule = 'forfeit' | 'keep';

/** The points on the structure that images are scored on. */
export interface InterestPoints {
  /** A flat x, y, z list, in world metres. */
  readonly positions: Float32Array;
  /** A flat x, y, z list of the surface normal at each point. */
  readonly normals: Float32Array;
}

/** The settings of a mission beyond its geometry and its fleet. */
export interface Rules {
  /** What becomes of a crashed drone's scores. */
  readonly crashRule: CrashRule;
  /** Whether cameras fire by themselves or on command. */
  readonly trigger: TriggerMode;
  /** The limits of the radio. */
  readonly radio: RadioSpec;
  /** A seed moves each start by up to this much along x and y. Zero turns that off. */
  readonly startJitterM: number;
  /** A seed turns each start by up to this much either way. */
  readonly startYawJitterDeg: number;
  /** Left out, `ideal`. */
  readonly physics?: Physics;
  /** Each that is left out is off. */
  readonly disturbances?: Partial<Disturbances>;
}

/** The ground truth of a mission: plain, immutable data that can be hashed or sent to a worker. */
export interface Scene {
  /** A label for reports. */
  readonly name: string;
  /** Nine numbers a triangle, in world metres. The ground plane at z = 0 is implied. */
  readonly triangles: Float32Array;
  /** What is to be photographed. No policy is told them. */
  readonly points: InterestPoints;
  /** The volumes to inspect, which every node is told. */
  readonly boxes: readonly OrientedBox[];
  /** The ground control station, to which scores are delivered. */
  readonly station: StationSpec;
  /** The drones, with their starts before jitter. */
  readonly fleet: readonly DroneSpec[];
  /** The time allowed, from the first take-off. */
  readonly budgetS: number;
  /** The crash rule, radio, physics and disturbances. */
  readonly rules: Rules;
}
