export interface XxhSettings {
  /** The edge of a voxel, and so the thickness of a layer. */
  readonly cellM: number;
  readonly speedMps: number;
  /** One layer in this many is flown. */
  readonly layerStep: number;
  /** The longest stop in one voxel. */
  readonly maxStopS: number;
  /** The spiral passes over a sector with fewer frontier cells than this. At 0 it flies every turn in full. */
  readonly minFrontier: number;
}

export const DEFAULT_XXH: XxhSettings = { cellM: 2.5, speedMps: 2, layerStep: 3, maxStopS: 3, minFrontier: 4 };
