import { ScratchKernel } from '../core/scratch-kernel.js';
import { LANES } from './layout.js';

/** A node covers the items from `start` up to `end` of its tree's `order`. */
export interface BinaryNode {
  start: number;
  end: number;
  /** Half the area of its box: the chance that a ray enters it goes with this. */
  readonly area: number;
  left?: BinaryNode;
  right?: BinaryNode;
}

export interface BinaryTree {
  readonly root: BinaryNode;
  /** Triangle numbers, leaf by leaf. */
  readonly order: Uint32Array;
}

/** The ray kernel's stack is sized for this, plus the levels that `halve` adds. */
export const MAX_DEPTH = 48;

/** What `tree-kernel/index.ts` exports, and the sizes that it works with. */
interface TreeKernel {
  build(
    triangles: number,
    count: number,
    items: number,
    order: number,
    nodes: number,
    leafSize: number,
    maxDepth: number,
  ): void;
}
const KERNEL_SCRATCH_BYTES = 1024;
const ITEM_BYTES = 32;
const NODE_BYTES = 16;

const kernel = new ScratchKernel<TreeKernel>('tree-kernel.wasm');

/** A tree over one or more triangles by the surface area heuristic, with no more than `LANES` of them in a leaf. */
export function buildBinaryTree(triangles: Float32Array): BinaryTree {
  const count = triangles.length / 9;
  const itemsAt = KERNEL_SCRATCH_BYTES;
  // The nodes, of which there are fewer than two for each triangle, overwrite the triangles.
  const nodesAt = itemsAt + ITEM_BYTES * count;
  const orderAt = nodesAt + triangles.byteLength;
  const { exports, buffer } = kernel.reserve(orderAt + 4 * count);
  new Float32Array(buffer, nodesAt).set(triangles);
  exports.build(nodesAt, count, itemsAt, orderAt, nodesAt, LANES, MAX_DEPTH);
  const root = readNodes(new DataView(buffer, nodesAt), count);
  return { root, order: new Uint32Array(buffer, orderAt, count).slice() };
}

/** The kernel lists the nodes depth first: each one's area, its first item, and whether it has children. */
function readNodes(nodes: DataView, count: number): BinaryNode {
  let at = 0;
  const read = (): BinaryNode => {
    const area = nodes.getFloat64(at, true);
    const node: BinaryNode = { start: nodes.getUint32(at + 8, true), end: 0, area, left: undefined, right: undefined };
    const isLeaf = nodes.getUint32(at + 12, true) === 0;
    at += NODE_BYTES;
    if (isLeaf) return node;
    node.left = read();
    node.right = read();
    return node;
  };
  const root = read();
  setEnds(root, count);
  return root;
}

function setEnds(node: BinaryNode, end: number): void {
  node.end = end;
  if (node.left && node.right) {
    setEnds(node.right, end);
    setEnds(node.left, node.right.start);
  } else {
    halve(node);
  }
}

/** Splits a leaf that the kernel left too large, because no plane parts it well or the tree is too deep. */
function halve(node: BinaryNode): void {
  const { start, end, area } = node;
  if (end - start <= LANES) return;
  const middle = start + LANES * Math.ceil((end - start) / (2 * LANES));
  halve((node.left = { start, end: middle, area, left: undefined, right: undefined }));
  halve((node.right = { start: middle, end, area, left: undefined, right: undefined }));
}
