import { InputError } from '../../../src/core/errors.js';
import { radians, wrapAngle } from '../../../src/core/scalar.js';
import { length, limit, scale, vectorAt, type Vec3 } from '../../../src/core/vector.js';
import type { Command } from '../../../src/protocol/command.js';
import { FLIGHT_CONTROLLER } from '../../../src/protocol/hexarotor.js';
import { TICK_S } from '../../../src/protocol/specs.js';
import { Box } from '../../spaces/index.js';
import { checkOneOf, checkPositive } from '../../spaces/space.js';
import type { ActionMode, Drone } from '../contracts.js';

/** The settings of the `velocity` action mode. */
export interface VelocitySettings {
  /** The speed that an action of length 1 asks for. Default, and at most: the drone's top speed. */
  readonly maxSpeedMps?: number;
  /** Adds a seventh number, which fires a manual camera while it is above 0. Without it, it fires whenever it can. */
  readonly trigger?: boolean;
}

interface Memory {
  readonly held: Float32Array;
  /** Where the drone was when its velocity became too short for the official controller, which drifts under zeros. */
  holdPosition: Vec3 | null;
}

/** Keeps rounding from taking a command over the limit, where it would be ignored. */
const JUST_UNDER = 1 - 1e-9;

/** Forward, left and up velocity, yaw rate, and the gimbal's pitch and yaw rates, as shares of their limits. */
export function velocity({ maxSpeedMps, trigger = false }: VelocitySettings): ActionMode<Float32Array, Memory> {
  if (maxSpeedMps !== undefined) checkPositive(maxSpeedMps, 'action: velocity: maxSpeedMps');
  checkOneOf(trigger, [true, false], 'action: velocity: trigger');
  const space = new Box(-1, 1, [trigger ? 7 : 6]);

  function command({ briefing, spec: { flight, camera }, odometry }: Drone, memory: Memory): Command {
    const { held } = memory;
    const { position, yawRad } = odometry;
    const cos = Math.cos(yawRad);
    const sin = Math.sin(yawRad);
    const direction = limit([cos * held[0] - sin * held[1], sin * held[0] + cos * held[1], held[2]], 1);
    const velocity = scale(direction, JUST_UNDER * Math.min(flight.maxSpeedMps, maxSpeedMps ?? Infinity));
    const holds = briefing.physics === 'gazebo' && length(velocity) < FLIGHT_CONTROLLER.negligible;
    memory.holdPosition = holds ? (memory.holdPosition ?? vectorAt(position, 0)) : null;
    // The yaw loop turns at gain × error, and the error shrinks while the target stands for a tick.
    const leadS = 1 / flight.yawGainPerS + TICK_S / 4;
    const gimbalRateRadPerS = radians(camera.maxGimbalRateDegPerS);
    const heading = wrapAngle(yawRad + held[3] * radians(flight.maxYawRateDegPerS) * leadS);
    return {
      flight: memory.holdPosition ? { position: memory.holdPosition, yawRad: heading } : { velocity, yawRad: heading },
      gimbal: {
        mode: 'rate',
        pitchRateRadPerS: held[4] * gimbalRateRadPerS,
        yawRateRadPerS: held[5] * gimbalRateRadPerS,
      },
      trigger: !trigger || held[6] > 0,
    };
  }

  return {
    inKernel: true,
    space: () => space,
    start({ briefing }) {
      if (trigger && briefing.trigger === 'auto') {
        throw new InputError("action: velocity: trigger has no effect on an automatic camera. Set trigger: 'manual'.");
      }
      return { held: space.zeros(), holdPosition: null };
    },
    act(action, _drone, { held }) {
      held.set(action);
      space.clip(held);
    },
    command,
    commandInPort: (drone, memory) => drone.kernel.onboard.port.control(command(drone, memory)),
  };
}
