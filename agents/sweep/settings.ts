export interface SweepSettings {
  /** Viewpoints drawn for each decision. */
  readonly candidates: number;
  /** Of those, how many get a real path and a look ahead. */
  readonly shortlist: number;
  /** Of those, how many may need a path search. */
  readonly searches: number;
  /** The share of what it passes that a drone expects to photograph on the way. */
  readonly passingShare: number;
  /** The share of what lies at a teammate's goal that is left to it. */
  readonly claimShare: number;
  /** What a place is worth if a teammate is much nearer to it. */
  readonly foreignShare: number;
  /** The time of a stop, beyond the flight to it. */
  readonly dwellS: number;
  /** What each decision is taken to cost, which holds back very short legs. */
  readonly overheadS: number;
  /** The share of a viewpoint's gain that one stop takes. */
  readonly harvestShare: number;
  /** How many further viewpoints a plan looks ahead. */
  readonly lookahead: number;
  /** The weight of each further viewpoint against the one before. */
  readonly discount: number;
  /** The weight of an explorer's mapping against its photographs. */
  readonly mappingWeight: number;
}

export const DEFAULT_SWEEP: SweepSettings = {
  candidates: 32,
  shortlist: 7,
  searches: 3,
  passingShare: 0.9,
  claimShare: 0.9,
  foreignShare: 0.7,
  dwellS: 1,
  overheadS: 0.5,
  harvestShare: 0.8,
  lookahead: 2,
  discount: 0.7,
  mappingWeight: 2.5,
};
