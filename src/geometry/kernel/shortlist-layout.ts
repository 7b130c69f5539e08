// The block of memory that holds the interest points of a scene. This file is compiled as both languages.
// A block is a header, the nodes of a tree of spheres, the points, and room for a queue and a shortlist.

// The header begins with the camera: these are the indices of its f32. Each vector is x, y, z.
/** The origin is the sum of two vectors, which keeps its precision far from the world's origin. */
export const VIEW_ORIGIN = 0;
export const VIEW_ORIGIN_REST = 3;
export const VIEW_FORWARD = 6;
export const VIEW_LEFT = 9;
export const VIEW_UP = 12;
/** How far the camera turns and shifts in an exposure, in its own frame. */
export const VIEW_TURN = 15;
export const VIEW_SHIFT = 18;
export const VIEW_RANGE = 21;
/** Two each, of half the width and of half the height. */
export const VIEW_TANGENTS = 22;
export const VIEW_SECANTS = 24;
export const VIEW_SHARP_DEPTH = 26;
export const VIEW_FOCAL_PX = 27;
export const VIEW_MIN_SCORE = 28;
export const VIEW_SIZE = 29;
// From here on all is in bytes. These are u32: the levels of nodes, and the offsets of two parts.
export const LEVELS = 116;
export const QUEUE_START = 120;
export const SHORTLIST_START = 124;
/** The camera again, with a row for each number. V8 loads a row with less code than it takes to spread one number. */
export const VIEW_ROWS = 128;
export const ROOT_NODE = VIEW_ROWS + 16 * VIEW_SIZE;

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
