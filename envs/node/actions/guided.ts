import { GuidedPilot } from '../../../onboard/guided/pilot.js';
import { InputError } from '../../../src/core/errors.js';
import { clamp } from '../../../src/core/scalar.js';
import { distance, type Vec3 } from '../../../src/core/vector.js';
import { Box, Discrete } from '../../spaces/index.js';
import { checkCount, checkFlag } from '../../spaces/space.js';
import type { ActionMode, Drone } from '../contracts.js';
import { DISCRETE_ACTIONS, guidedActionOf } from './guided-choices.js';

/** The metres that 1 stands for in a `guided` action: in the way to the goal, and in the way to the spot. */
export const GUIDED = Object.freeze({ GOAL_M: 5, SPOT_M: 10 });

/** The settings of the `guided` mode. */
export interface GuidedSettings {
  /** Whether the drones and the station pass on what the team has mapped and photographed. Default true. */
  readonly shareMap?: boolean;
  /** Makes the whole action one `Discrete` choice of a move, a turn of the camera and a symbol. Default false. */
  readonly discrete?: boolean;
  /** With `discrete`: how many symbols a drone can send, each as a one-hot message. Default 0. */
  readonly symbols?: number;
}

interface GuidedMemory {
  readonly pilot: GuidedPilot;
  /** The goal that teammates were last told of, when, and whether the drone was then stranded. */
  told: Vec3;
  toldAtS: number;
  stranded: boolean;
  /** Whether it has ever left its start. */
  left: boolean;
}

/** A nearer spot would pass too fast for the gimbal. */
const NEAREST_SPOT_M = 2;
/** A goal at least this long asks for the top speed. */
const FULL_STICK = 0.99;
const TELL_PERIOD_S = 1;
const START_M = 8;

function steer(action: ArrayLike<number>, { percept }: Drone, { pilot }: GuidedMemory): void {
  const { position, yawRad } = percept.odometry;
  const cos = Math.cos(yawRad);
  const sin = Math.sin(yawRad);
  const place = (forward: number, left: number, up: number, unitM: number): Vec3 => [
    position[0] + unitM * (cos * forward - sin * left),
    position[1] + unitM * (sin * forward + cos * left),
    position[2] + unitM * up,
  ];
  const part = (i: number): number => clamp(action[i], -1, 1);
  pilot.goal = place(part(0), part(1), part(2), GUIDED.GOAL_M);
  pilot.hurry(Math.hypot(part(0), part(1), part(2)) > FULL_STICK);
  const size = Math.hypot(part(3), part(4), part(5));
  pilot.spot =
    size === 0
      ? place(1, 0, 0, GUIDED.SPOT_M)
      : place(part(3), part(4), part(5), Math.max(GUIDED.SPOT_M, NEAREST_SPOT_M / size));
}

/** All that the continuous and the discrete form share. */
const flight = (gossips: boolean): Omit<ActionMode<unknown, GuidedMemory>, 'space' | 'act'> => ({
  uses: ['world'],
  gossips,
  defaultStepS: 0.5,
  start: ({ world }) => ({
    pilot: new GuidedPilot(world),
    told: world.spec.start,
    toldAtS: -Infinity,
    stranded: false,
    left: false,
  }),
  intent: (_drone, { pilot }) => pilot.intent,
  command({ percept, world }, memory) {
    const { pilot } = memory;
    const { flight, gimbal, trigger } = pilot.command(percept);
    if (percept.timeS - memory.toldAtS > TELL_PERIOD_S - 0.01) {
      const { position } = percept.odometry;
      memory.left ||= distance(position, world.spec.start) > START_M;
      const stranded = !world.spec.lidar && (!memory.left || pilot.freeSpace.isShutIn(position));
      Object.assign(memory, { told: pilot.goal, toldAtS: percept.timeS, stranded });
    }
    return { flight, gimbal, trigger, messages: world.outgoing(percept, memory.told, memory.stranded) };
  },
});

function discreteGuided(shareMap: boolean, symbols: number): ActionMode<number, GuidedMemory> {
  return {
    ...flight(shareMap),
    space({ messageWidth }) {
      if (symbols <= messageWidth) return new Discrete(DISCRETE_ACTIONS * Math.max(1, symbols));
      throw new InputError(
        `action: guided: ${symbols} symbols need a messageWidth of as much, but it is ${messageWidth}.`,
      );
    },
    act: (choice, drone, memory) =>
      steer(guidedActionOf(choice % DISCRETE_ACTIONS, drone, GUIDED.SPOT_M), drone, memory),
    messageIn(choice, { messageWidth }) {
      const symbol = Math.floor(choice / DISCRETE_ACTIONS);
      return symbols === 0 ? null : new Float32Array(messageWidth).fill(1, symbol, symbol + 1);
    },
  };
}

/**
 * Where to fly and where to look, each as forward, left and up from the drone. Both stay fixed in the world until the
 * next action.
 */
export function guided({ shareMap = true, discrete = false, symbols = 0 }: GuidedSettings): ActionMode {
  checkFlag(shareMap, 'action: guided: shareMap');
  checkCount(symbols, 0, 'action: guided: symbols');
  if (checkFlag(discrete, 'action: guided: discrete')) return discreteGuided(shareMap, symbols);
  if (symbols > 0) throw new InputError('action: guided: symbols needs discrete: true.');
  const space = new Box(-1, 1, [6]);
  const mode: ActionMode<Float32Array, GuidedMemory> = { ...flight(shareMap), space: () => space, act: steer };
  return mode;
}
