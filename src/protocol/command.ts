import type { Vec3 } from '../core/vector.js';
import type { OutgoingMessage } from './message.js';

/**
 * A set-point in the world frame. With `position`, a missing velocity or acceleration is zero. Without it the position
 * term is dropped, and without `velocity` too the velocity term is. With none of the three the drone holds its position
 * under `ideal` physics. Under `gazebo` a vector of zeros counts as left out, and with none the drone drifts and may sink.
 */
export interface FlightCommand {
  /** In metres. */
  readonly position?: Vec3;
  /** In m/s. */
  readonly velocity?: Vec3;
  /** A feed-forward term in m/s², without gravity. */
  readonly acceleration?: Vec3;
  /** Left out, the last yaw target stays. */
  readonly yawRad?: number;
}

/** Target angles or rates for the gimbal. Yaw is relative to the body's heading, and a positive pitch looks down. */
export type GimbalCommand =
  | { readonly mode: 'angle'; readonly pitchRad: number; readonly yawRad: number }
  | { readonly mode: 'rate'; readonly pitchRateRadPerS: number; readonly yawRateRadPerS: number };

/** All that one node does in one tick. The station can only send messages. */
export interface Command {
  /** Left out, the drone holds the position at which its commands ceased. */
  readonly flight?: FlightCommand;
  /** Left out, the gimbal goes on to its last angle target, or stops if it was turning by rate. */
  readonly gimbal?: GimbalCommand;
  /** Fires the camera when the trigger is manual. */
  readonly trigger?: boolean;
  /** Sent over the links that the last percept showed. */
  readonly messages?: readonly OutgoingMessage[];
}
