// The block of memory that holds the interest points of a scene. This file is compiled as both languages.
// A block is a header, the nodes of a tree of spheres, the points, and room for a queue and a shortlist.

// The header begins with the camera, in f32. Each vector is x, y, z.
/** The origin is the sum of two vectors, which keeps its precision far from the world's origin. */
export const VIEW_ORIGIN = 0;
export const VIEW_ORIGIN_REST = 12;
export const VIEW_FORWARD = 24;
export const VIEW_LEFT = 36;
export const VIEW_UP = 48;
/** How far the camera turns and shifts in an exposure, in its own frame. */
export const VIEW_TURN = 60;
export const VIEW_SHIFT = 72;
export const VIEW_RANGE = 84;
export const VIEW_TAN_HALF_WIDTH = 88;
export const VIEW_TAN_HALF_HEIGHT = 92;
export const VIEW_SHARP_DEPTH = 96;
export const VIEW_FOCAL_PX = 100;
export const VIEW_MIN_SCORE = 104;
// Then come these, in u32: the levels of nodes, and the offsets of two parts.
export const LEVELS = 108;
export const QUEUE_START = 112;
export const SHORTLIST_START = 116;
export const ROOT_NODE = 128;

// A node is four spheres: rows of x, y and z, a row of radii, and a row of offsets. Those of the last level lead to
// quads, and the others to nodes. Unused lanes are NaN.
export const NODE_RADIUS_ROW = 3;
export const NODE_CHILD_ROW = 4;
export const NODE_BYTES = 80;

// A quad is four points: rows of x, y and z, rows of the unit normal, and a row of indices. Unused lanes are NaN.
export const QUAD_NORMAL_ROW = 3;
export const QUAD_INDEX_ROW = 6;
export const QUAD_BYTES = 112;

/** An item of the shortlist is a point's index, and a score that it cannot exceed. */
export const SHORTLIST_ITEM_BYTES = 8;
