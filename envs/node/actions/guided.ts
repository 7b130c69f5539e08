import { GuidedPilot } from '../../../onboard/guided/pilot.js';
import { InputError } from '../../../src/core/errors.js';
import { Box, Discrete } from '../../spaces/index.js';
import { checkCount, checkFlag } from '../../spaces/space.js';
import type { ActionMode, Drone } from '../contracts.js';
import { GOAL_M, SPOT_M } from '../units.js';
import { DISCRETE_ACTIONS, guidedActionOf } from './guided-choices.js';

/** The metres that 1 stands for in a `guided` action: in the way to the goal, and in the way to the spot. */
export const GUIDED = Object.freeze({ GOAL_M, SPOT_M });

/**
 * The settings of the `guided` mode. Its pilot stays above 0.8 m and inside its map, and slows to about 2 m/s in tight
 * space. For a goal 5 m away or more, it keeps its top speed for half a second. It may always go back along its own
 * trail, at 1 m/s. From where it may not fly, it may also leave through space that any ray has crossed, but not towards
 * a mapped surface.
 */
export interface GuidedSettings {
  /**
   * Whether the drones and the station pass on what the team has mapped and photographed. Default true. Without it, a
   * drone has its own sensors and the keyframes that reach it.
   */
  readonly shareMap?: boolean;
  /** Makes the whole action one `Discrete` choice of a move, a turn of the camera and a symbol. Default false. */
  readonly discrete?: boolean;
  /** With `discrete`: how many symbols a drone can send, each as a one-hot message. Default 0. */
  readonly symbols?: number;
}

const steer = (action: ArrayLike<number>, { kernel }: Drone, pilot: GuidedPilot): void =>
  kernel.steer(pilot.address, action);

/** All that the continuous and the discrete form share. */
const flight = (gossips: boolean): Omit<ActionMode<unknown, GuidedPilot>, 'space' | 'act'> => ({
  uses: ['world'],
  inKernel: true,
  gossips,
  defaultStepS: 0.5,
  start: ({ world, kernel }) => new GuidedPilot(world, kernel.addGuidedPilot()),
  intent: (_drone, pilot) => pilot.intent,
  commandInPort: (_drone, pilot) => pilot.command(),
  command(_drone, pilot) {
    pilot.command();
    return pilot.onboard.port.takeCommand();
  },
});

function discreteGuided(shareMap: boolean, symbols: number): ActionMode<number, GuidedPilot> {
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
  const mode: ActionMode<Float32Array, GuidedPilot> = { ...flight(shareMap), space: () => space, act: steer };
  return mode;
}
