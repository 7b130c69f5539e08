import { BufferAttribute, BufferGeometry } from 'three';
import { MeshBVH, SAH } from 'three-mesh-bvh';
import { expect, test } from 'vitest';
import { generatedScenario } from '../../../scenarios/index.js';
import { Random } from '../../../src/core/random.js';
import { buildBinaryTree, MAX_DEPTH, type BinaryNode } from '../../../src/geometry/binary-tree.js';
import { LANES } from '../../../src/geometry/layout.js';

const random = new Random(5);
const generated = (seed: number) => generatedScenario({ family: 'mixed', size: 'small' }).scene(seed).triangles;

test.each([
  ['one triangle', () => Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0)],
  ['a random soup', () => Float32Array.from({ length: 9 * 500 }, () => random.uniform(-40, 40))],
  ['a lattice with many ties', () => Float32Array.from({ length: 9 * 500 }, (_, i) => (i % 3 ? random.int(3) : 0))],
  ['a generated scene', () => generated(1)],
  ['another', () => generated(2)],
])("the tree of %s is three-mesh-bvh's, node for node (seed 5)", (_, make) => {
  const triangles = make();
  const mesh = new BufferGeometry().setAttribute('position', new BufferAttribute(triangles, 3));
  const plain = new MeshBVH(mesh, { strategy: SAH, targetLeafSize: LANES, maxDepth: MAX_DEPTH, indirect: true });
  const { root, order } = buildBinaryTree(triangles);
  expect([...order]).toEqual(Array.from(order, (_, i) => plain.resolveTriangleIndex(i)));

  const pending: (BinaryNode | undefined)[] = [root];
  const [ours, theirs]: unknown[][] = [[], []];
  plain.traverse((_depth, isLeaf, box, offset, count) => {
    const node = pending.pop();
    const [x, y, z] = [0, 1, 2].map((axis) => box[3 + axis] - box[axis]);
    theirs.push([x * y + y * z + z * x, isLeaf && [offset, offset + count]]);
    ours.push([node?.area, isLeaf && [node?.start, node?.end]]);
    if (!isLeaf) pending.push(node?.right, node?.left);
  });
  expect(ours).toEqual(theirs);
});
