import { BufferAttribute, BufferGeometry } from 'three';
import { MeshBVH, SAH } from 'three-mesh-bvh';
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

/** The kernel's stack is sized for this, plus the levels that `halve` adds. */
const MAX_DEPTH = 48;

/** three-mesh-bvh's tree over one or more triangles, with no more than `LANES` of them in a leaf. */
export function buildBinaryTree(triangles: Float32Array): BinaryTree {
  const count = triangles.length / 9;
  const mesh = new BufferGeometry().setAttribute('position', new BufferAttribute(triangles, 3));
  const bvh = new MeshBVH(mesh, {
    strategy: SAH,
    targetLeafSize: LANES,
    maxDepth: MAX_DEPTH,
    indirect: true,
    setBoundingBox: false,
    verbose: false,
  });

  // The library keeps a leaf's count in 16 bits, which a heap of like triangles overflows, so only offsets are read.
  const path: BinaryNode[] = [];
  bvh.traverse((depth, isLeaf, box, offset) => {
    const x = box[3] - box[0];
    const y = box[4] - box[1];
    const z = box[5] - box[2];
    const node: BinaryNode = {
      start: isLeaf ? offset : 0,
      end: 0,
      area: x * y + y * z + z * x,
      left: undefined,
      right: undefined,
    };
    path[depth] = node;
    if (depth === 0) return;
    const parent = path[depth - 1];
    if (parent.left) parent.right = node;
    else parent.left = node;
  });
  setRanges(path[0], count);

  const order = new Uint32Array(count);
  for (let i = 0; i < count; i++) order[i] = bvh.resolveTriangleIndex(i);
  return { root: path[0], order };
}

function setRanges(node: BinaryNode, end: number): void {
  node.end = end;
  if (node.left && node.right) {
    setRanges(node.right, end);
    setRanges(node.left, node.right.start);
    node.start = node.left.start;
  } else {
    halve(node);
  }
}

/** Splits a leaf that the library left too large, because no plane parts it well or the tree is too deep. */
function halve(node: BinaryNode): void {
  const { start, end, area } = node;
  if (end - start <= LANES) return;
  const middle = start + LANES * Math.ceil((end - start) / (2 * LANES));
  halve((node.left = { start, end: middle, area, left: undefined, right: undefined }));
  halve((node.right = { start: middle, end, area, left: undefined, right: undefined }));
}
