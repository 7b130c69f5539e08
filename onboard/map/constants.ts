// What TypeScript and the kernel agree on about a map. This file is compiled as both languages.

/** The coarsest level of a pyramid has cells of 2⁵ voxels a side, as many as a word has bits. */
export const MAX_LEVEL = 5;

// The flags of a node of the navigation grid.
/** Some rays reached the node. */
export const SEEN = 1;
/** So many rays crossed it that a thin member would very likely have been hit. */
export const SURVEYED = 2;
/** It and its 26 neighbours are seen, so its centre is well out of every LiDAR shadow. */
export const OPEN = 4;
/** It holds an occupied voxel. */
export const SOLID = 8;
/** An occupied voxel is less than two cells from its centre. */
export const CLOSE = 16;
/** Many more rays crossed it, from opposite sides, so no part of a surface beside it hides in a shadow. */
export const PROBED = 32;
/** It lies on a face of the grid, and is never seen. */
export const FENCE = 64;

// An entry of a map's list of changes is a voxel's address or a node's index, shifted, plus one of these kinds.
export const CHANGE_SHIFT = 4;
export const CHANGE_KIND = 7;
export const VOXEL_OCCUPIED = 0;
export const VOXEL_INSPECTED = 1;
export const NODE_SEEN = 2;
export const NODE_SURVEYED = 3;
export const NODE_PROBED = 4;
/** Added to a change that came from a teammate's log. */
export const HEARD = 8;

/** The kinds of target: a detected interest point; a flat patch of surface; or a patch of clutter, such as a lattice. */
export const POINT = 0;
export const FLAT = 1;
export const CLUTTER = 2;
