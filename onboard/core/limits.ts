// Limits that TypeScript and the kernel share. This file is compiled as both languages.

/** Every side of the grid of voxels is a multiple of this, so that coarser grids line up. */
export const BLOCK_CELLS = 8;
/** The least height of flight, which keeps the camera off the ground. */
export const MIN_HEIGHT_M = 0.8;
/** The speed through tight space. */
export const TIGHT_SPEED_MPS = 2.5;
/** Of the top speed, on an average flight in the open. */
const MEAN_SPEED_SHARE = 0.7;
/** Within this error the camera stops slewing: the frame is wide, and any turn but tracking blurs it. */
export const AIM_TOLERANCE_RAD = 0.13;
/** A teammate's goal counts as claimed for this long after its last report. */
export const CLAIM_S = 12;

/** The deceleration that each of two drones counts on to stop within its half of the gap. */
const BRAKING_MPS2 = 4;
const REACTION_S = 0.35;

/** The speed at which each of two drones can close on the other, with a gap between them and a further delay. */
export function stoppableMps(gapM: number, delayS: number): number {
  const lag = (REACTION_S + delayS) * BRAKING_MPS2;
  return Math.sqrt(lag * lag + Math.max(0, gapM) * BRAKING_MPS2) - lag;
}

/** How many times longer a metre takes in tight space than on an average flight. */
export function tightFactorOf(topSpeedMps: number): number {
  return Math.max(1, (MEAN_SPEED_SHARE * topSpeedMps) / TIGHT_SPEED_MPS);
}
