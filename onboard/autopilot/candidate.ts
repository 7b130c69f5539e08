import type { Vec3 } from '../../src/core/vector.js';
import type { ViewGain } from '../map/gain-estimator.js';

/**
 * `inspect`: photograph from there. `explore`: map from there. `meet`: an explorer maps a way to a stranded
 * photographer, or a photographer with no work follows an explorer.
 */
export type CandidateKind = 'inspect' | 'explore' | 'meet';

/** A place that a drone could fly to next. Gains are in expected points of Q. */
export interface Goal {
  /** The purpose of the flight. */
  readonly kind: CandidateKind;
  /** Where the drone would hover, in world metres. */
  readonly position: Vec3;
  /** Where the camera would look first. */
  readonly lookAt: Vec3;
  /** @internal */
  readonly viewGain: ViewGain;
  /** @internal What an explorer's LiDAR would add there. */
  readonly mappingGain: number;
  /** @internal Whether the straight line there is free. */
  readonly direct: boolean;
  /** The flight time there. It is a rough estimate unless the straight line is free. */
  readonly travelS: number;
}

/** A place that `Autopilot.candidates` offers, with the features that a learned policy sees of it. */
export interface Candidate extends Goal {
  /** In the order of `CANDIDATE_FEATURE_NAMES`. */
  readonly features: Float32Array;
}

/** A goal is done when only this share of its expected gain is left, whichever drone took the rest. */
export const DONE_SHARE = 0.45;
export const MAX_DWELL_S = 1.8;
/** The time that a drone typically spends at a viewpoint. */
export const DWELL_S = 1.5;

/** @internal The greedy rule: the gain at a place for each second that it takes. */
export function gainRate({ viewGain, mappingGain, travelS }: Goal): number {
  return (viewGain.total + mappingGain) / (travelS + DWELL_S);
}

/** How many candidates a decision has, unless a setting says otherwise. */
export const DEFAULT_CANDIDATES = 16;
