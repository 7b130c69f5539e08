// The states of a cell of a voxelized mesh, compiled into both the kernel and its callers.
export const FREE = 0;
export const SOLID = 1;
export const REACHED = 2;
/** Free, but beside a solid cell. */
export const CRAMPED = 3;
/** Cramped, and reached in the first step from open air. Each further step takes the next number. */
export const FIRST_STEP = 4;
/** Of the padding before and after the grid. */
export const OUTSIDE = 255;
