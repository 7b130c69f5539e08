import { GuidedPilot } from '../../../onboard/control/guided-pilot.js';
import { MapExchange } from '../../../onboard/team/map-exchange.js';
import { clamp } from '../../../src/core/scalar.js';
import type { Vec3 } from '../../../src/core/vector.js';
import { Box } from '../../spaces/index.js';
import { checkFlag } from '../../spaces/space.js';
import type { ActionMode } from '../contracts.js';

/** The metres that 1 stands for in a `guided` action: in the way to the goal, and in the way to the spot. */
export const GUIDED = Object.freeze({ GOAL_M: 5, SPOT_M: 10 });

/** The settings of the `guided` mode. */
export interface GuidedSettings {
  /** Whether the drones and the station pass on what the team has mapped and photographed. Default true. */
  readonly shareMap?: boolean;
}

interface GuidedMemory {
  readonly pilot: GuidedPilot;
  readonly exchange: MapExchange | null;
}

/** A nearer spot would pass too fast for the gimbal. */
const NEAREST_SPOT_M = 2;

/**
 * Where to fly and where to look, each as forward, left and up from the drone. Both stay fixed in the world until the
 * next action.
 */
export function guided({ shareMap = true }: GuidedSettings): ActionMode<Float32Array, GuidedMemory> {
  checkFlag(shareMap, 'action: guided: shareMap');
  const space = new Box(-1, 1, [6]);
  return {
    uses: ['map'],
    gossips: shareMap,
    defaultStepS: 0.5,
    space: () => space,
    start: ({ briefing, map }) => ({
      pilot: new GuidedPilot(briefing, map),
      exchange: shareMap && briefing.fleet.length > 1 ? new MapExchange(briefing, map) : null,
    }),
    update: ({ percept }, { exchange }) => exchange?.update(percept),
    act(action, { percept }, { pilot }) {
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
      const size = Math.hypot(part(3), part(4), part(5));
      pilot.spot =
        size === 0
          ? place(1, 0, 0, GUIDED.SPOT_M)
          : place(part(3), part(4), part(5), Math.max(GUIDED.SPOT_M, NEAREST_SPOT_M / size));
    },
    command({ percept }, { pilot, exchange }) {
      const { flight, gimbal, trigger } = pilot.command(percept);
      return { flight, gimbal, trigger, messages: exchange?.takeMessages() };
    },
  };
}
