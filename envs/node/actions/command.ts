import type { Command, GimbalCommand } from '../../../src/protocol/command.js';
import { DEFAULT_FLIGHT } from '../../../src/protocol/defaults.js';
import { vectorAt } from '../../../src/core/vector.js';
import { Box, Dict, Discrete, MultiBinary } from '../../spaces/index.js';
import { isRecord } from '../../spaces/space.js';
import type { ActionMode } from '../contracts.js';

/** A `Command` as arrays of fixed shape, in SI units and the world frame. */
export interface CommandArrays {
  /** Which of position, velocity, acceleration and yaw are given. */
  terms: Uint8Array;
  position: Float32Array;
  velocity: Float32Array;
  acceleration: Float32Array;
  yaw: Float32Array;
  /** 0: no gimbal command, 1: angles, 2: rates. */
  gimbalMode: number;
  /** Pitch, yaw. */
  gimbal: Float32Array;
  trigger: number;
}

const REACH_M = 10_000;
const { maxSpeedMps, maxHorizontalAccelerationMps2 } = DEFAULT_FLIGHT.photographer;
const symmetric = (limit: number, size: number): Box => new Box(-limit, limit, [size]);

function gimbalOf({ gimbalMode, gimbal: [pitch, yaw] }: CommandArrays): GimbalCommand | undefined {
  if (gimbalMode === 0) return undefined;
  return gimbalMode === 1
    ? { mode: 'angle', pitchRad: pitch, yawRad: yaw }
    : { mode: 'rate', pitchRateRadPerS: pitch, yawRateRadPerS: yaw };
}

function commandOf(arrays: CommandArrays): Command {
  const { terms } = arrays;
  const flight = {
    position: terms[0] ? vectorAt(arrays.position, 0) : undefined,
    velocity: terms[1] ? vectorAt(arrays.velocity, 0) : undefined,
    acceleration: terms[2] ? vectorAt(arrays.acceleration, 0) : undefined,
    yawRad: terms[3] ? arrays.yaw[0] : undefined,
  };
  return { flight: terms.includes(1) ? flight : undefined, gimbal: gimbalOf(arrays), trigger: arrays.trigger === 1 };
}

const isArrays = (action: object): action is CommandArrays => 'terms' in action;

/** CARIC's own controls, as a `Command` or as `CommandArrays`. The command stands for the whole step. */
export function command(): ActionMode<CommandArrays | Command, { command: Command }> {
  const space = new Dict<CommandArrays>({
    terms: new MultiBinary(4),
    position: symmetric(REACH_M, 3),
    velocity: symmetric(maxSpeedMps, 3),
    acceleration: symmetric(maxHorizontalAccelerationMps2, 3),
    yaw: symmetric(Math.PI, 1),
    gimbalMode: new Discrete(3),
    gimbal: symmetric(Math.PI / 2, 2),
    trigger: new Discrete(2),
  });
  return {
    space: () => space,
    commandIn: (action) => (isRecord(action) && !isArrays(action) ? action : undefined),
    start: () => ({ command: {} }),
    act(action, _drone, memory) {
      memory.command = isArrays(action) ? commandOf(action) : structuredClone(action);
    },
    command(_drone, memory) {
      const { command } = memory;
      // Messages go out once, however long the step.
      if (command.messages) memory.command = { ...command, messages: undefined };
      return command;
    },
  };
}
