export interface KiosSettings {
  /** The edge of a cell of the grid graph. */
  readonly cellM: number;
  /** A waypoint this far outside a box counts as inside. */
  readonly boxMarginM: number;
  /** While mapping, and on the first visit to each waypoint. */
  readonly explorerSpeedMps: number;
  readonly photographerSpeedMps: number;
  /** Once every waypoint has had a visit. */
  readonly laterExplorerSpeedMps: number;
  readonly laterPhotographerSpeedMps: number;
  /** How long a drone stays at a waypoint with its camera on the mark. */
  readonly stopS: number;
  /** How many waypoints a drone visits before it solves the mTSP again. */
  readonly horizon: number;
  /** With this much time left, every drone heads home. */
  readonly homeS: number;
}

export const DEFAULT_KIOS: KiosSettings = {
  cellM: 6,
  boxMarginM: 0,
  explorerSpeedMps: 4,
  photographerSpeedMps: 3,
  laterExplorerSpeedMps: 2.5,
  laterPhotographerSpeedMps: 2,
  stopS: 0.5,
  horizon: 6,
  homeS: 10,
};
