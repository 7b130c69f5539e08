import { boxContains } from '../../src/core/box.js';
import { addScaled, vectorAt, type Vec3 } from '../../src/core/vector.js';
import type { Mission } from '../../src/mission/mission.js';
import { TICK_S } from '../../src/protocol/specs.js';
import type { Catalog } from '../node/built-in.js';

/** The settings that every reward term has. */
export interface TermSettings {
  /** Multiplies the term. Default 1. */
  readonly weight?: number;
  /** `drone` (default): each agent gets its own part. `team`: each agent gets the sum over all drones. */
  readonly credit?: 'drone' | 'team';
}

/** One summand of the reward. It may read ground truth. Its state goes in its memory, which snapshots save. */
export interface RewardTerm<Memory = unknown> extends TermSettings {
  readonly name: string;
  /** Returns the term's memory for a new episode. */
  start?(mission: Mission): Memory;
  /** What each drone earned in the tick that just passed, in fleet order. */
  earned(mission: Mission, memory: Memory): ArrayLike<number>;
}

/** The name of a built-in reward term. */
export type RewardName = 'delivered' | 'captured' | 'undelivered' | 'difference' | 'crash' | 'time' | 'exploration';

/** A built-in term by name, one with settings, or a user's own. */
export type RewardOption = RewardName | ({ readonly type: RewardName } & TermSettings) | RewardTerm;

const CELL_M = 2;
/** Cells are told apart up to this many along an axis. */
const SPAN = 2 ** 16;

/** Pays 1 for each 2 m cell of the bounding boxes that a drone is the first to enter, or to get a LiDAR return from. */
export const exploration: RewardTerm<Set<number>> = {
  name: 'exploration',
  start: () => new Set(),
  earned(mission, reached) {
    const reach = (point: Vec3): number => {
      const x = Math.floor(point[0] / CELL_M);
      const y = Math.floor(point[1] / CELL_M);
      // Returns from the ground round to either side of it.
      const z = Math.max(0, Math.floor(point[2] / CELL_M));
      const key = x + SPAN * (y + SPAN * z);
      if (reached.has(key)) return 0;
      reached.add(key);
      const center: Vec3 = [(x + 0.5) * CELL_M, (y + 0.5) * CELL_M, (z + 0.5) * CELL_M];
      return mission.scene.boxes.some((box) => boxContains(box, center)) ? 1 : 0;
    };
    return mission.drones.map((drone) => {
      if (!drone.alive) return 0;
      const { scan } = drone;
      let cells = reach(drone.position);
      scan?.rangesM.forEach((rangeM, ray) => {
        if (rangeM > 0 && rangeM < Infinity)
          cells += reach(addScaled(scan.origin, vectorAt(scan.directions, ray), rangeM));
      });
      return cells;
    });
  },
};

/** A term that pays the change in a running total of each drone, so that an episode's rewards add up to that total. */
function changeOf(name: RewardName, totalOf: (mission: Mission, drone: number) => number): RewardTerm<number[]> {
  return {
    name,
    start: (mission) => mission.fleet.map(() => 0),
    earned: (mission, before) => before.map((last, drone) => (before[drone] = totalOf(mission, drone)) - last),
  };
}

/** At the end, takes what the station lacks of each point from the drone that holds it. With `captured`, it adds up to Q. */
const undelivered: RewardTerm = {
  name: 'undelivered',
  earned({ ended, fleet, scoreboard: { captured, delivered } }) {
    const lost = fleet.map(() => 0);
    for (let point = 0; ended && point < captured.best.length; point++) {
      const lack = captured.best[point] - delivered.best[point];
      if (lack > 0) lost[captured.holder[point]] -= lack;
    }
    return lost;
  },
};

const time: RewardTerm = {
  name: 'time',
  earned: ({ drones }) => drones.map(({ alive }) => (alive ? -TICK_S : 0)),
};

const entry = (term: RewardTerm): Catalog<RewardName, RewardTerm>[RewardName] => [
  ({ weight, credit }: TermSettings) => ({ ...term, weight, credit }),
  'weight',
  'credit',
];

export const REWARDS: Catalog<RewardName, RewardTerm> = {
  delivered: entry(changeOf('delivered', ({ scoreboard }, drone) => scoreboard.delivered.credit[drone])),
  captured: entry(changeOf('captured', ({ scoreboard }, drone) => scoreboard.captured.credit[drone])),
  undelivered: entry(undelivered),
  difference: entry(changeOf('difference', ({ scoreboard }, drone) => scoreboard.delivered.difference[drone])),
  crash: entry(changeOf('crash', ({ drones }, drone) => (drones[drone].alive ? 0 : -1))),
  time: entry(time),
  exploration: entry(exploration),
};
