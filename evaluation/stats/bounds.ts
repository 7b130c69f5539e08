// What no policy can exceed. Cutting an interval there never loses the true value.
import { groupBy } from '../entries.js';
import type { MissionResult } from '../mission-result.js';
import type { Interval } from './intervals.js';

export interface Bounds {
  /** Of one mission's Q, and of the mean over the scenarios. */
  readonly q: number;
  readonly meanQ: number;
  /** Of the share of the reachable Q. It is 1 unless a mission beat that estimate. */
  readonly share: number;
}

const most = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

/** The reachable Q of a fixed scene. Where each seed has its own, another seed's may be higher, and the points bound it. */
function boundOfScenario(missions: readonly MissionResult[]): number {
  const measured = missions.flatMap(({ q, seed, metrics }) => (metrics ? [{ q, seed, ...metrics }] : []));
  const [first] = measured;
  const isFixed =
    measured.some(({ seed }) => seed !== first.seed) && measured.every((each) => each.reachableQ === first.reachableQ);
  return most(measured.map(({ q, reachableQ, points }) => Math.max(q, isFixed ? reachableQ : points))) || Infinity;
}

export function boundsOf(missions: readonly MissionResult[]): Bounds {
  const bounds = groupBy(missions, ({ scenario }) => scenario).map(boundOfScenario);
  return {
    q: most(bounds),
    meanQ: bounds.reduce((total, bound) => total + bound, 0) / bounds.length,
    share: Math.max(1, most(missions.map(({ reachableShare }) => reachableShare))),
  };
}

export const within = ({ value, low, high }: Interval, least: number, greatest: number): Interval => ({
  value,
  low: low === null ? null : Math.max(low, Math.min(least, value)),
  high: high === null ? null : Math.min(high, Math.max(greatest, value)),
});
