import type { OrientedBox } from '../core/box.js';
import type { TriggerMode } from '../protocol/policy.js';
import type { Disturbances, DroneSpec, Physics, RadioSpec, StationSpec } from '../protocol/specs.js';

/** `forfeit`: a crashed drone counts for nothing. `keep`: what it delivered stays. */
export type CrashRule = 'forfeit' | 'keep';

/** Flat x, y, z lists. */
export interface InterestPoints {
  readonly positions: Float32Array;
  readonly normals: Float32Array;
}

export interface Rules {
  readonly crashRule: CrashRule;
  readonly trigger: TriggerMode;
  readonly radio: RadioSpec;
  /** A seed moves each start by up to this much along x and y. Zero turns that off. */
  readonly startJitterM: number;
  readonly startYawJitterDeg: number;
  /** Left out, `ideal`. */
  readonly physics?: Physics;
  /** Each that is left out is off. */
  readonly disturbances?: Partial<Disturbances>;
}

/** The ground truth of a mission: plain, immutable data that can be hashed or sent to a worker. */
export interface Scene {
  readonly name: string;
  /** Nine numbers a triangle, in world metres. The ground plane at z = 0 is implied. */
  readonly triangles: Float32Array;
  readonly points: InterestPoints;
  readonly boxes: readonly OrientedBox[];
  readonly station: StationSpec;
  readonly fleet: readonly DroneSpec[];
  readonly budgetS: number;
  readonly rules: Rules;
}
