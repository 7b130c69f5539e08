// A mission may last far longer than those of training. Its work then runs out, and what is left to map is small: the
// way into a hall, say. The network has never had the time to go there, so such frontiers are shown to it enlarged.
import type { Reading } from '../../../../envs/node/index.js';
import { clamp } from '../../../../src/core/scalar.js';
import type { Work } from '../../../guided/work.js';

/** The length of a mission of `team-v2`. The network cannot tell more time from this much. */
export const TRAINED_S = 90;
/** Work is scarce if there are fewer points than this for each second beyond that. */
const POINTS_PER_S = 1;
const MAX_FACTOR = 20;
/** Of a point, what another image of a poor one gains. */
const POOR_SHARE = 0.3;

/** The frontiers, enlarged by as much as the work falls short of the spare time. */
export function frontiersForSpareTime(
  { frontiers, timeLeftS }: Pick<Reading, 'frontiers' | 'timeLeftS'>,
  work: readonly Pick<Work, 'hidden' | 'poor'>[],
  density: number,
): Reading['frontiers'] {
  if (timeLeftS <= TRAINED_S) return frontiers;
  const points =
    work.reduce((sum, { hidden, poor }) => sum + hidden + POOR_SHARE * poor, 0) +
    frontiers.reduce((sum, { areaM2 }) => sum + density * areaM2, 0);
  const factor = clamp((POINTS_PER_S * (timeLeftS - TRAINED_S)) / points, 1, MAX_FACTOR);
  return frontiers.map((frontier) => ({ ...frontier, areaM2: factor * frontier.areaM2 }));
}
