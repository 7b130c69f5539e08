// The block of memory that holds the interest points of a scene. This file is compiled as both languages.
// A block is a header, the nodes of a tree of spheres, the points, their shadows, and room for a shortlist.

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
export const VIEW_TOLERANCE = 108;
// Then come the offsets of the parts, in u32.
export const NODES_END = 112;
export const SHADOWS_START = 116;
export const SHORTLIST_START = 120;
export const NODES_START = 128;

// A node is a centre and a radius, then three offsets. Nodes are in depth-first order, so a walk needs no stack.
export const SPHERE_RADIUS = 12;
export const SPHERE_AFTER_SUBTREE = 16;
/** The range of a leaf's quads. It is empty for an inner node. */
export const SPHERE_QUADS_START = 20;
export const SPHERE_QUADS_END = 24;
export const SPHERE_BYTES = 32;

// A quad is four points: rows of x, y and z, rows of the unit normal, and a row of indices. Unused lanes are NaN.
export const QUAD_NORMAL_ROW = 3;
export const QUAD_INDEX_ROW = 6;
export const QUAD_BYTES = 112;

// A point has up to four shadows, one in each lane. Row 0 holds its index plus one, and the lane to fill next.
/** Three rows for the inward normal of each of three sides. */
export const SHADOW_SIDES_ROW = 1;
/** The unit normal of the triangle, and the bounds of its plane's distance from the point. */
export const SHADOW_BASE_ROW = 10;
export const SHADOW_LEAST_HEIGHT_ROW = 13;
export const SHADOW_MOST_HEIGHT_ROW = 14;
export const SHADOW_BYTES = 240;
/** Points whose indices differ by a multiple of this take turns at one entry. */
export const SHADOW_ENTRIES = 32768;

/** An item of the shortlist is a point's index, and a score that it cannot exceed. */
export const SHORTLIST_ITEM_BYTES = 8;
