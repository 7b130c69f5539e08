import type { Mission } from '../../src/mission/mission.js';
import { TICK_S } from '../../src/protocol/specs.js';
import type { Catalog } from '../node/built-in.js';
import { exploration } from './exploration.js';
import type { RewardName, RewardTerm, TermSettings } from './term.js';

/** A term that pays the change in a running total of each drone, so that an episode's rewards add up to that total. */
function changeOf(name: RewardName, totalOf: (mission: Mission, drone: number) => number): RewardTerm<number[]> {
  return {
    name,
    start: (mission) => mission.fleet.map(() => 0),
    earned: (mission, before) => before.map((last, drone) => (before[drone] = totalOf(mission, drone)) - last),
  };
}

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
  difference: entry(changeOf('difference', ({ scoreboard }, drone) => scoreboard.delivered.difference[drone])),
  crash: entry(changeOf('crash', ({ drones }, drone) => (drones[drone].alive ? 0 : -1))),
  time: entry(time),
  exploration: entry(exploration),
};
