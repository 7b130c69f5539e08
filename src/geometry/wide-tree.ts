import { InputError } from '../core/errors.js';
import type { Vec3 } from '../core/vector.js';
import { buildBinaryTree, type BinaryNode } from './binary-tree.js';
import * as layout from './layout.js';
import { piecesOf, type Pieces } from './pieces.js';

const { LANES, NODE_BYTES, LEAF_BYTES, LEAF_FLAG, ROOT, ROW } = layout;

/** A triangle that reaches no higher than this is ground: it stops rays, but nothing collides with it. */
export const GROUND_BAND_M = 0.05;

/** Products of four lengths must fit in an f32. */
const MAX_COORDINATE_M = 1e8;

/** A box grows by this share of its coordinates, some eight f32 steps, so that rounding never hides a triangle. */
const BOX_MARGIN = 1e-6;

/** Builds the kernel's four-wide BVH, with four triangles a leaf. `layout.ts` has the format. */
export function buildWideTree(triangles: Float32Array): Uint8Array {
  const shift = shiftOf(triangles);
  const pieces = piecesOf(shift.some(Boolean) ? triangles.map((value, i) => value - shift[i % 3]) : triangles);
  const binary = triangles.length > 0 ? buildBinaryTree(pieces.corners) : undefined;
  const nodes: BinaryNode[][] = [];
  if (binary) collapse(binary.root, nodes);
  else nodes.push([]);
  const leafCount = nodes.reduce((sum, children) => sum + children.length, 0) - (nodes.length - 1);
  const writer = new WideBvhWriter(triangles, pieces, binary?.order ?? new Uint32Array(), shift, nodes, leafCount);
  writer.writeNode();
  return new Uint8Array(writer.floats.buffer);
}

/** The places in the mesh of the triangles whose leaves reach within `radiusM` of a point along each axis. */
export function trianglesInLeavesNear(tree: ArrayBufferLike, center: Vec3, radiusM: number): Set<number> {
  const floats = new Float32Array(tree);
  const words = new Uint32Array(tree);
  const shift = new Float64Array(tree, layout.HEADER_SHIFT, 3);
  const found = new Set<number>();
  const pending = [ROOT];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    for (let box = node / 4; box < node / 4 + LANES; box++) {
      const overlaps = (axis: number): boolean =>
        floats[box + 2 * LANES * axis] <= center[axis] - shift[axis] + radiusM &&
        floats[box + 2 * LANES * axis + LANES] >= center[axis] - shift[axis] - radiusM;
      if (!(overlaps(0) && overlaps(1) && overlaps(2))) continue;
      const child = words[box + layout.NODE_CHILDREN / 4];
      if (!(child & LEAF_FLAG)) {
        pending.push(child);
        continue;
      }
      const leaf = (child - LEAF_FLAG - words[layout.HEADER_NODES_END / 4]) / LEAF_BYTES;
      const owners = words[layout.HEADER_LEAVES_END / 4] / 4 + LANES * leaf;
      for (let lane = 0; lane < LANES; lane++) found.add(words[owners + lane]);
    }
  }
  return found;
}

/** The x and y of the mesh's box that are nearest to zero. Taking them off saves digits in a mesh that is far away. */
function shiftOf(triangles: Float32Array): Float64Array {
  if (triangles.length % 9 !== 0) {
    throw new InputError(`A mesh needs nine numbers a triangle, but this one has ${triangles.length} numbers.`);
  }
  const min = new Float64Array(3).fill(Infinity);
  const max = new Float64Array(3).fill(-Infinity);
  for (let i = 0; i < triangles.length; i++) {
    const value = triangles[i];
    if (!(Math.abs(value) <= MAX_COORDINATE_M)) {
      const where = `Triangle ${Math.floor(i / 9)} has the coordinate ${value}`;
      throw new InputError(`${where}. Coordinates must be numbers within ±${MAX_COORDINATE_M} m.`);
    }
    if (value < min[i % 3]) min[i % 3] = value;
    if (value > max[i % 3]) max[i % 3] = value;
  }
  return min.map((low, axis) => (axis < 2 && triangles.length > 0 ? Math.min(Math.max(0, low), max[axis]) : 0));
}

/** Lists the children of each wide node, depth first. A node opens its largest child until it has four. */
function collapse(node: BinaryNode, nodes: BinaryNode[][]): void {
  const children = [node];
  while (children.length < LANES) {
    let largest = -1;
    for (let i = 0; i < children.length; i++) {
      if (children[i].left && (largest < 0 || children[i].area > children[largest].area)) largest = i;
    }
    if (largest < 0) break;
    const { left, right } = children[largest];
    children[largest] = left as BinaryNode;
    children.push(right as BinaryNode);
  }
  nodes.push(children);
  for (const child of children) if (child.left) collapse(child, nodes);
}

/** Serialises the BVH. Offsets are in bytes, and indices in words of four bytes. */
class WideBvhWriter {
  readonly floats: Float32Array;
  private readonly words: Uint32Array;
  private nodesWritten = 0;
  private nextLeaf: number;
  private nextOwner: number;

  constructor(
    private readonly triangles: Float32Array,
    private readonly pieces: Pieces,
    private readonly order: Uint32Array,
    private readonly shift: Float64Array,
    private readonly nodes: readonly BinaryNode[][],
    leafCount: number,
  ) {
    this.nextLeaf = ROOT + nodes.length * NODE_BYTES;
    const leavesEnd = this.nextLeaf + leafCount * LEAF_BYTES;
    this.nextOwner = leavesEnd / 4;
    // The next tree in a cache begins on a cache line too.
    const buffer = new ArrayBuffer(leavesEnd + 64 * Math.ceil((leafCount * ROW) / 64));
    this.floats = new Float32Array(buffer);
    this.words = new Uint32Array(buffer);
    new Float64Array(buffer, layout.HEADER_SHIFT, 3).set(shift);
    this.words[layout.HEADER_NODES_END / 4] = this.nextLeaf;
    this.words[layout.HEADER_LEAVES_END / 4] = leavesEnd;
    this.floats[layout.HEADER_GROUND_BAND / 4] = GROUND_BAND_M;
    this.floats.fill(NaN, layout.BLANK_LEAF / 4, ROOT / 4);
  }

  /** Writes the next node and all below it, and returns its offset. */
  writeNode(): number {
    const offset = ROOT + this.nodesWritten * NODE_BYTES;
    const children = this.nodes[this.nodesWritten++];
    for (let lane = 0; lane < LANES; lane++) {
      const index = offset / 4 + lane;
      let target = layout.BLANK_LEAF + LEAF_FLAG;
      if (lane >= children.length) this.emptyBox(index);
      else if (children[lane].left) this.boxAroundNode(index, (target = this.writeNode()) / 4);
      else {
        target = this.writeLeaf(children[lane]) + LEAF_FLAG;
        this.boxAroundLeaf(index, children[lane]);
      }
      this.words[index + layout.NODE_CHILDREN / 4] = target;
      this.words[index + layout.NODE_LANE_NUMBERS / 4] = lane;
    }
    return offset;
  }

  private writeLeaf({ start, end }: BinaryNode): number {
    const { floats, triangles, shift } = this;
    const offset = this.nextLeaf;
    this.nextLeaf += LEAF_BYTES;
    for (let lane = 0; lane < LANES; lane++) {
      // Spare lanes repeat the last triangle.
      const owner = this.pieces.owners[this.order[Math.min(start + lane, end - 1)]];
      this.words[this.nextOwner++] = owner;
      const from = 9 * owner;
      const index = offset / 4 + lane;
      for (let i = 0; i < 9; i++) floats[index + LANES * i] = triangles[from + i] - shift[i % 3];
      const ux = triangles[from + 3] - triangles[from];
      const uy = triangles[from + 4] - triangles[from + 1];
      const uz = triangles[from + 5] - triangles[from + 2];
      const vx = triangles[from + 6] - triangles[from];
      const vy = triangles[from + 7] - triangles[from + 1];
      const vz = triangles[from + 8] - triangles[from + 2];
      const nx = uy * vz - uz * vy;
      const ny = uz * vx - ux * vz;
      const nz = ux * vy - uy * vx;
      const size = Math.sqrt(nx * nx + ny * ny + nz * nz) || 1;
      const normal = index + layout.LEAF_NORMAL / 4;
      floats[normal] = nx / size;
      floats[normal + LANES] = ny / size;
      floats[normal + 2 * LANES] = nz / size;
    }
    return offset;
  }

  private setSides(box: number, axis: number, min: number, max: number): void {
    this.floats[box + 2 * LANES * axis] = min;
    this.floats[box + 2 * LANES * axis + LANES] = max;
  }

  private emptyBox(box: number): void {
    for (let axis = 0; axis < 3; axis++) this.setSides(box, axis, Infinity, -Infinity);
  }

  private boxAroundNode(box: number, node: number): void {
    const { floats } = this;
    for (let axis = 0; axis < 3; axis++) {
      const low = node + 2 * LANES * axis;
      const min = Math.min(floats[low], floats[low + 1], floats[low + 2], floats[low + 3]);
      const max = Math.max(floats[low + 4], floats[low + 5], floats[low + 6], floats[low + 7]);
      this.setSides(box, axis, min, max);
    }
  }

  private boxAroundLeaf(box: number, { start, end }: BinaryNode): void {
    for (let axis = 0; axis < 3; axis++) {
      let min = Infinity;
      let max = -Infinity;
      for (let vertex = 0; vertex < 3; vertex++) {
        for (let item = start; item < end; item++) {
          const value = this.pieces.corners[9 * this.order[item] + 3 * vertex + axis];
          min = Math.min(min, value);
          max = Math.max(max, value);
        }
      }
      const marginM = BOX_MARGIN * Math.max(1, -min, max);
      this.setSides(box, axis, min - marginM, max + marginM);
    }
  }
}
