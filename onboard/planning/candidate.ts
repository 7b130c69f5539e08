import type { Vec3 } from '../../src/core/vector.js';
import type { ViewGain } from '../inspection/gain-estimator.js';

/**
 * `inspect`: photograph from there. `explore`: map from there. `meet`: an explorer maps a way to a stranded
 * photographer, or a photographer with no work follows an explorer.
 */
export type CandidateKind = 'inspect' | 'explore' | 'meet';

/** A place that a drone could fly to next. Gains are in expected points of Q. */
export interface Goal {
  readonly kind: CandidateKind;
  readonly position: Vec3;
  /** Where the camera would look first. */
  readonly lookAt: Vec3;
  /** @internal */
  readonly viewGain: ViewGain;
  /** @internal What an explorer's LiDAR would add there. */
  readonly mappingGain: number;
  /** @internal Whether the straight line there is free. */
  readonly direct: boolean;
  /** A guess, unless the straight line there is free. */
  readonly travelS: number;
}

export interface Candidate extends Goal {
  /** In the order of `CANDIDATE_FEATURE_NAMES`. */
  readonly features: Float32Array;
}

/** A goal is done when this share of the gain that it promised is left, whoever took the rest. */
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
