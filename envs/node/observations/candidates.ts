import { CANDIDATE_FEATURES } from '../../../onboard/planning/features.js';
import type { ObservationBuilder } from '../contracts.js';
import { fillRows, rowsSpace, type Rows } from '../features.js';

/** The autopilot's features of each viewpoint on offer. Empty unless the drone needs a decision. */
export const candidates = (): ObservationBuilder<'candidates', Rows> => ({
  name: 'candidates',
  uses: ['autopilot'],
  space: ({ candidateCount }) => rowsSpace(candidateCount, CANDIDATE_FEATURES),
  observe: (drone) =>
    fillRows(drone.candidates(), [drone.settings.candidateCount, CANDIDATE_FEATURES], 0, (row, { features }) =>
      row.all(features),
    ),
});
