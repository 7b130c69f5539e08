// Which photographer an explorer must fetch. A fetch pays off a minute later, and only if it is flown to the end. PPO
// unlearns it, so this is a rule: while it holds, the network chooses only among the moves that lead that way.
import type { Destination, Reading } from '../../../../envs/node/index.js';
import { distance, length, vectorAt } from '../../../../src/core/vector.js';
import type { StationFrame } from '../../../guided/station-frame.js';

/** A photographer that is nearer than this gets its map unaided, unless it is unheard or has waited long. */
const SURVEY_M = 35;
const UNHEARD_S = 2;
const OVERDUE_S = 10;
/** A visit ends this near, or after so long with no progress. The place is then left alone for a while. */
const MET_M = 8;
const PATIENCE_S = 5;
const AGAIN_S = 20;
/** Twice the time of a metre's flight: the photographer must have as long to work as the visit takes. */
const WORTH_S_PER_M = 0.5;

/** The notes: the shortest way so far and when it was that; then the last visits, each a place and a time. */
const VISITS = 3;
export const FETCH_SIZE = 2 + 4 * VISITS;

/** Returns the photographer to fetch, if any. `notes` holds those of the last decision, and is brought up to date. */
export function chooseFetch(now: Reading, frame: StationFrame, notes: Float32Array): Destination | undefined {
  const { teammates, elapsedS, timeLeftS } = now;
  const visits = Array.from({ length: VISITS }, (_, i) => notes.subarray(2 + 4 * i))
    .filter((visit) => elapsedS < visit[3])
    .map((visit) => frame.offsetOf(vectorAt(visit, 0)));
  const mate = teammates.find(
    ({ offset, stranded, ageS, explorer }) =>
      now.explorer &&
      stranded &&
      !explorer &&
      (ageS > UNHEARD_S || length(offset) > SURVEY_M || elapsedS > OVERDUE_S) &&
      WORTH_S_PER_M * length(offset) < timeLeftS - OVERDUE_S &&
      visits.every((place) => distance(place, offset) > MET_M / 2) &&
      teammates.every(
        (other) => !other.explorer || other.ageS > OVERDUE_S || distance(other.offset, offset) > length(offset),
      ),
  );
  if (!mate) return void notes.fill(0, 0, 2);
  const pathM = mate.pathM || length(mate.offset);
  if (notes[0] === 0 || pathM < notes[0] - 1) notes.set([pathM, elapsedS]);
  if (pathM > MET_M && elapsedS - notes[1] < PATIENCE_S) return mate;
  notes.copyWithin(6, 2);
  notes.set([0, 0, ...frame.placeOf(mate.offset), elapsedS + AGAIN_S]);
  return undefined;
}
