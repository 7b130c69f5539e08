import type { MissionResult } from './mission-result.js';

/** Which mission of its policy this is, for people. */
export const missionPlace = ({ scenario, seed, run }: MissionResult): string =>
  `on ${scenario}, seed ${seed}${run === undefined ? '' : `, run ${run}`}`;
