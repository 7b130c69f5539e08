import * as at from '../geometry/kernel/shortlist-layout.js';
import { LANES, ROW } from '../geometry/layout.js';
import type { InterestPoints } from '../mission/scene.js';

const LEAF_POINTS = 32;
/** Keeps the test of a sphere on the safe side of rounding. */
const PADDING_M = 0.01;

interface Node {
  readonly centre: number[];
  readonly radiusM: number;
  /** The first node after its subtree. */
  after: number;
  /** Empty for an inner node. */
  points: Int32Array;
}

/** Appends the subtree over `points`, which it reorders, by halving the longest side of their bounds. */
function addSubtree(positions: Float32Array, points: Int32Array, nodes: Node[]): void {
  const centre = [0, 0, 0];
  const half = [0, 0, 0];
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < points.length; i++) {
      low = Math.min(low, positions[3 * points[i] + axis]);
      high = Math.max(high, positions[3 * points[i] + axis]);
    }
    centre[axis] = (low + high) / 2;
    half[axis] = (high - low) / 2;
  }
  const node = { centre, radiusM: Math.hypot(...half) + PADDING_M, after: 0, points };
  nodes.push(node);
  const widest = half.indexOf(Math.max(...half));
  if (points.length > LEAF_POINTS && half[widest] > PADDING_M) {
    let middle = 0;
    for (let i = 0; i < points.length; i++) {
      const point = points[i];
      if (positions[3 * point + widest] >= centre[widest]) continue;
      points[i] = points[middle];
      points[middle++] = point;
    }
    node.points = points.subarray(0, 0);
    addSubtree(positions, points.subarray(0, middle), nodes);
    addSubtree(positions, points.subarray(middle), nodes);
  }
  node.after = nodes.length;
}

const quadBytesOf = (node: Node): number => Math.ceil(node.points.length / LANES) * at.QUAD_BYTES;

/** The interest points under a tree of bounding spheres, laid out for the kernel, with no shadows yet. */
export function buildPointBlock({ positions, normals }: InterestPoints): Uint8Array {
  const count = positions.length / 3;
  const nodes: Node[] = [];
  if (count > 0)
    addSubtree(
      positions,
      new Int32Array(count).map((_, i) => i),
      nodes,
    );
  const nodesEnd = at.NODES_START + nodes.length * at.SPHERE_BYTES;
  const shadowsStart = nodes.reduce((end, node) => end + quadBytesOf(node), nodesEnd);
  const shortlistStart = shadowsStart + Math.min(count, at.SHADOW_ENTRIES) * at.SHADOW_BYTES + ROW;
  const block = new Uint8Array(shortlistStart + Math.ceil((count * at.SHORTLIST_ITEM_BYTES) / ROW) * ROW);
  const floats = new Float32Array(block.buffer).fill(NaN, nodesEnd / 4, shadowsStart / 4);
  const words = new Uint32Array(block.buffer);
  words[at.NODES_END / 4] = nodesEnd;
  words[at.SHADOWS_START / 4] = shadowsStart;
  words[at.SHORTLIST_START / 4] = shortlistStart;

  let quads = nodesEnd;
  nodes.forEach((node, index) => {
    const sphere = at.NODES_START + index * at.SPHERE_BYTES;
    floats.set(node.centre, sphere / 4);
    floats[(sphere + at.SPHERE_RADIUS) / 4] = node.radiusM;
    words[(sphere + at.SPHERE_AFTER_SUBTREE) / 4] = at.NODES_START + node.after * at.SPHERE_BYTES;
    words[(sphere + at.SPHERE_QUADS_START) / 4] = quads;
    node.points.forEach((point, i) => {
      const lane = (quads + Math.floor(i / LANES) * at.QUAD_BYTES) / 4 + (i % LANES);
      const size = Math.sqrt(normals[3 * point] ** 2 + normals[3 * point + 1] ** 2 + normals[3 * point + 2] ** 2);
      for (let axis = 0; axis < 3; axis++) {
        floats[lane + LANES * axis] = positions[3 * point + axis];
        floats[lane + LANES * (at.QUAD_NORMAL_ROW + axis)] = normals[3 * point + axis] / size;
      }
      words[lane + LANES * at.QUAD_INDEX_ROW] = point;
    });
    quads += quadBytesOf(node);
    words[(sphere + at.SPHERE_QUADS_END) / 4] = quads;
  });
  return block;
}
