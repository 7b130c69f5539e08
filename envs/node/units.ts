// The units of features, which are scaled to be of the order of 1. This file is compiled as both languages.

/** Features are cut off at plus and minus this. */
export const FEATURE_LIMIT = 100;

export const FAR_M = 100;
export const NEAR_M = 20;
export const SPEED_MPS = 10;
/** Of a camera's sharp depth. */
export const DEPTH_UNIT_M = 10;
export const SHORT_S = 20;
export const LONG_MISSION_S = 600;
export const AREA_M2 = 100;
/** Of numbers of points. */
export const POINTS = 25;
/** The farthest that `clearance` looks. */
export const CLEARANCE_M = 16;

/** The metres that 1 stands for in a `guided` action: in the way to the goal, and in the way to the spot. */
export const GOAL_M = 5;
export const SPOT_M = 10;
