import type { Vec3 } from '../core/vector.js';
import type { OutgoingMessage } from './message.js';

/**
 * A set-point in the world frame. With `position`, a missing velocity or acceleration is zero. Without it the position
 * term is dropped, and without `velocity` too the velocity term is. With none of the three the drone holds its position.
 */
export interface FlightCommand {
  readonly position?: Vec3;
  readonly velocity?: Vec3;
  readonly acceleration?: Vec3;
  /** Left out, the last yaw target stays. */
  readonly yawRad?: number;
}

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
  readonly messages?: readonly OutgoingMessage[];
}
