import { CANDIDATE_FEATURE_NAMES, CANDIDATE_FEATURES } from '../../../onboard/autopilot/features.js';
import { Discrete } from '../../spaces/index.js';
import { checkFlag } from '../../spaces/space.js';
import type { ActionMode, ObservationBuilder } from '../contracts.js';
import { fillRows, rowsSpace, type Rows } from '../features.js';

/**
 * The choices of the `viewpoint` mode. Candidate i is `FIRST_CANDIDATE + i`. `CONTINUE` is always allowed: at a
 * decision, the drone waits and soon asks again. `DELIVER` is allowed at a decision out of the station's sight.
 */
export const VIEWPOINT = Object.freeze({ CONTINUE: 0, DELIVER: 1, FIRST_CANDIDATE: 2 });

/** The settings of the `viewpoint` action mode. */
export interface ViewpointSettings {
  /** Offers the candidates in a random order, so that their place tells nothing. Default false: best first. */
  readonly shuffle?: boolean;
}

/** A masked choice among viewpoints, which the onboard autopilot flies to. */
export const viewpoint = ({ shuffle = false }: ViewpointSettings): ActionMode<number, { asked: boolean }> => ({
  shufflesCandidates: checkFlag(shuffle, 'action: viewpoint: shuffle'),
  uses: ['autopilot'],
  space: ({ candidateCount }) => new Discrete(VIEWPOINT.FIRST_CANDIDATE + candidateCount),
  start: () => ({ asked: false }),
  // The autopilot asks for one tick at a time, so its question is held until the step ends.
  update({ autopilot, recent }, memory) {
    memory.asked = autopilot.needsDecision || (memory.asked && recent.length > 1);
  },
  needsDecision: (_drone, { asked }) => asked,
  mask(drone, { asked }) {
    const mask = new Uint8Array(VIEWPOINT.FIRST_CANDIDATE + drone.settings.candidateCount);
    mask[VIEWPOINT.CONTINUE] = 1;
    mask[VIEWPOINT.DELIVER] = asked && !drone.percept.stationLinked ? 1 : 0;
    return mask.fill(1, VIEWPOINT.FIRST_CANDIDATE, VIEWPOINT.FIRST_CANDIDATE + drone.candidates().length);
  },
  act(choice, drone) {
    if (choice === VIEWPOINT.DELIVER) drone.autopilot.deliver();
    if (choice >= VIEWPOINT.FIRST_CANDIDATE)
      drone.autopilot.choose(drone.candidates()[choice - VIEWPOINT.FIRST_CANDIDATE]);
  },
  command: (drone) => drone.autopilot.command(),
  intent: (drone) => drone.autopilot.intent,
});

/** The autopilot's features of each viewpoint on offer. Empty unless the drone needs a decision. */
export const candidates = (): ObservationBuilder<'candidates', Rows> => ({
  name: 'candidates',
  featureNames: CANDIDATE_FEATURE_NAMES,
  uses: ['autopilot'],
  space: ({ candidateCount }) => rowsSpace(candidateCount, CANDIDATE_FEATURES),
  observe: (drone) =>
    fillRows(drone.candidates(), [drone.settings.candidateCount, CANDIDATE_FEATURES], 0, (row, { features }) =>
      row.all(features),
    ),
});
