/** The settings of `starPolicy`. */
export interface StarSettings {
  /** The speed limit of an explorer's splines. */
  readonly explorerSpeedMps: number;
  /** The acceleration limit of an explorer's splines. */
  readonly explorerAccelerationMps2: number;
  /** The speed limit of a photographer's splines. */
  readonly photographerSpeedMps: number;
  /** The acceleration limit of a photographer's splines. */
  readonly photographerAccelerationMps2: number;
  /** The fastest turn towards a viewpoint's heading. */
  readonly maxYawRateDegPerS: number;
  /** Above 0, a drone spins at this rate on its way, and does not turn to each viewpoint's heading. */
  readonly spinDegPerS: number;
  /** The least distance from a viewpoint to an occupied voxel. */
  readonly inflationM: number;
  /** The least distance from a cluster's centre at which viewpoints are sampled. */
  readonly minViewM: number;
  /** The greatest such distance. A surface in the frame within it counts as inspected. */
  readonly maxViewM: number;
  /** A frontier cluster is split if it reaches further than this from its centre. */
  readonly frontierRadiusM: number;
  /** A surface cluster is split if it reaches further than this from its centre. */
  readonly surfaceRadiusM: number;
  /** Viewpoints within this distance, and in sight of each other, form a group. */
  readonly groupRadiusM: number;
  /** In the mTSP over boxes, the volume that costs as much as one metre of travel. */
  readonly cubicMPerM: number;
}

export const DEFAULT_STAR: StarSettings = {
  explorerSpeedMps: 3,
  explorerAccelerationMps2: 2,
  photographerSpeedMps: 1.7,
  photographerAccelerationMps2: 0.8,
  maxYawRateDegPerS: 60,
  spinDegPerS: 0,
  inflationM: 2,
  minViewM: 6,
  maxViewM: 9,
  frontierRadiusM: 8,
  surfaceRadiusM: 5,
  groupRadiusM: 12,
  cubicMPerM: 100,
};
