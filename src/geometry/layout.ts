// Byte layouts that the TypeScript side and the kernel agree on. This file is compiled as both languages.

// A tree is one block: a header, a blank leaf, the nodes from the root on, the leaves, then a row of u32 for each leaf
// with its triangles' places in the mesh.
/** Three f64: what was taken off every vertex. Its z is 0, so the ground stays where it is. */
export const HEADER_SHIFT = 0;
/** u32: where the nodes end. */
export const HEADER_NODES_END = 24;
/** f32: the height up to which a triangle is ground. */
export const HEADER_GROUND_BAND = 28;
/** u32: where the leaves end. */
export const HEADER_LEAVES_END = 32;
/** A leaf of NaN that unused children point to, so that no query can stray, whatever numbers it is given. */
export const BLANK_LEAF = 64;
export const ROOT = 256;

/** Nodes and leaves are rows of four lanes, one lane for each child or triangle. */
export const LANES = 4;
export const ROW = 16;

// A node has the rows min x, max x, min y, max y, min z, max z, then these two.
/** Offsets from the start of the tree, with `LEAF_FLAG` added for a leaf. */
export const NODE_CHILDREN = 96;
/** 0, 1, 2, 3: loading this constant is faster than the code that V8 emits to make it. */
export const NODE_LANE_NUMBERS = 112;
export const NODE_BYTES = 128;
export const LEAF_FLAG = 1;

// A leaf has x, y and z rows for each vertex, and for the unit normal, which is zero if there is no area.
export const LEAF_A = 0;
export const LEAF_B = 48;
export const LEAF_C = 96;
export const LEAF_NORMAL = 144;
export const LEAF_BYTES = 192;

/** The rays of a fan that fit in one call. */
export const BATCH = 1024;
/** The points at each end of a bundle of segments, so that a segment is one bit of 64. */
export const BUNDLE_POINTS = 8;
export const HINT_LENGTH = 4;
/** What `castSights` says of a point in plain view. It is no offset of a node or leaf. */
export const VISIBLE = 1;
/** Above the depth of any tree: see `binary-tree.ts`. */
const MAX_LEVELS = 80;

// Each kernel instance has scratch memory to itself. Only the part that it touches takes up real memory.
export const SCRATCH_ORIGIN = 0;
export const SCRATCH_UNUSED = 32;
export const SCRATCH_HINT = 64;
export const SCRATCH_STACK = 128;
/** The stack is two arrays of this size. A level adds at most one row to each. */
export const STACK_BYTES = MAX_LEVELS * ROW;
/** Four rows for each point of a bundle, and for each of four planes. */
export const SCRATCH_SIDES = SCRATCH_STACK + 2 * STACK_BYTES;
export const SCRATCH_INPUT = SCRATCH_SIDES + (2 * BUNDLE_POINTS + 4) * 4 * ROW;
export const SCRATCH_OUTPUT = SCRATCH_INPUT + 12 * BATCH;
export const SCRATCH_RAYS = SCRATCH_OUTPUT + 4 * BATCH;
export const RAY_BYTES = 32;
/** For each level, a list of u16 for each lane, and two rows. Lines of sight keep their rays here instead. */
export const SCRATCH_LISTS = SCRATCH_RAYS + RAY_BYTES * BATCH;
export const SCRATCH_BYTES = SCRATCH_LISTS + MAX_LEVELS * (LANES * 2 * BATCH + 2 * ROW);
