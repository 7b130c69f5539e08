import FlatQueue from 'flatqueue';
import type { Vec3 } from '../../src/core/vector.js';
import { sideOf, SIDES } from '../map/returns.js';
import {
  BEST,
  bitCount,
  CLUTTER,
  KIND,
  NORMAL,
  POINT,
  STRIDE,
  SUCCESS_PROBABILITY,
  X,
  type TargetTable,
} from './targets.js';

/**
 * The columns of a node's row of `SurfaceTree.sums`, each a sum over its targets. A target's weight is how much of it is
 * unfinished, so a node's place and normal are those of what is left to do there.
 */
export const SUM = Object.freeze({
  weight: 0,
  /** Each times the weight. */
  place: 1,
  normal: 4,
  tries: 7,
  lingeringS: 8,
  clutter: 9,
  /** Patches with no image, and with one. */
  unimaged: 10,
  imaged: 11,
  /** Detected points: all, those that lack a full score, and the best scores of those. */
  points: 12,
  poorPoints: 13,
  poorScores: 14,
});
export const SUM_STRIDE = 15;

/** The edge of a leaf, and the distance from one within which a drone lingers there, in sharp depths. */
const LEAF_DEPTHS = 0.5;
const LINGER_DEPTHS = 1.4;
const MIN_LEAF_M = 2;
/** Less is what rounding leaves of nothing. */
const MIN_WEIGHT = 1e-4;
/** A surface that faces away is split this much later. */
const BACK_SHARE = 0.2;

const queue = new FlatQueue<number>();
const change = new Float64Array(SUM_STRIDE);

/**
 * The unfinished surfaces of a drone's map, summed in an octree for each of the six ways that a surface can face. A cut
 * through it shows every surface exactly once, finely near the drone and coarsely far from it, as in Barnes and Hut (1986).
 */
export class SurfaceTree {
  sums = new Float64Array(256 * SUM_STRIDE);
  /** For each node, the edge of its cube and the x, y and z of that cube's centre. */
  private readonly cubes: number[] = [];
  private readonly parents: number[] = [];
  /** Eight for each node, with 0 for none: the first nodes are the roots, which are nobody's children. */
  private readonly children: number[] = [];
  private readonly lingeringS: number[] = [];
  /** For each target, its leaf, and the state with which it counts there. */
  private readonly leaves: number[] = [];
  private readonly counted: { best: number; tried: number; probability: number }[] = [];
  private readonly leafM: number;
  private changesRead = 0;

  constructor(
    private readonly targets: TargetTable,
    private readonly sharpDepthM: number,
  ) {
    const { origin, cellM, nx, ny, nz } = targets.grid;
    this.leafM = Math.max(MIN_LEAF_M, LEAF_DEPTHS * sharpDepthM);
    const sizeM = this.leafM * 2 ** Math.ceil(Math.log2((cellM * Math.max(nx, ny, nz)) / this.leafM));
    for (let side = 0; side < SIDES; side++) {
      this.addNode(-1, sizeM, origin[0] + sizeM / 2, origin[1] + sizeM / 2, origin[2] + sizeM / 2);
    }
  }

  sizeM(node: number): number {
    return this.cubes[4 * node];
  }

  /** Takes in the targets that have changed. */
  update(): void {
    const { changes, rows, tried } = this.targets;
    for (; this.changesRead < changes.length; this.changesRead++) {
      const id = changes[this.changesRead];
      change.fill(0);
      if (id === this.leaves.length) this.leaves.push(this.leafOf(id));
      else this.tally(id, -1);
      const at = id * STRIDE;
      this.counted[id] = { best: rows[at + BEST], tried: tried[id], probability: rows[at + SUCCESS_PROBABILITY] };
      this.tally(id, 1);
      const { sums, parents } = this;
      for (let node = this.leaves[id]; node >= 0; node = parents[node]) {
        for (let i = 0; i < SUM_STRIDE; i++) sums[node * SUM_STRIDE + i] += change[i];
      }
    }
  }

  /** Notes that the drone has spent a time at a place, for the unfinished surfaces near it that face it. */
  linger(position: Vec3, seconds: number): void {
    for (let side = 0; side < SIDES; side++) this.lingerIn(side, position, seconds);
  }

  /** At most `count` nodes that hold all unfinished surfaces between them. `count` must be six or more. */
  cut(position: Vec3, count: number): number[] {
    const { children } = this;
    const nodes: number[] = [];
    queue.clear();
    for (let side = 0; side < SIDES; side++) if (this.isOpen(side)) this.offer(side, position, nodes);
    for (let node = queue.pop(); node !== undefined; node = queue.pop()) {
      let parts = 0;
      for (let i = 8 * node; i < 8 * node + 8; i++) if (children[i] > 0 && this.isOpen(children[i])) parts++;
      if (nodes.length + queue.length + parts > count) nodes.push(node);
      else {
        for (let i = 8 * node; i < 8 * node + 8; i++) {
          if (children[i] > 0 && this.isOpen(children[i])) this.offer(children[i], position, nodes);
        }
      }
    }
    return nodes;
  }

  /** The leaf that is reached from a node by always taking the part with most left to do. */
  fullestLeaf(node: number): number {
    const { children, sums } = this;
    let fullest = 0;
    for (let i = 8 * node; i < 8 * node + 8; i++) {
      if (children[i] > 0 && (fullest === 0 || sums[children[i] * SUM_STRIDE] > sums[fullest * SUM_STRIDE]))
        fullest = children[i];
    }
    return fullest === 0 ? node : this.fullestLeaf(fullest);
  }

  private isOpen(node: number): boolean {
    return this.sums[node * SUM_STRIDE + SUM.weight] > MIN_WEIGHT;
  }

  private isLeaf(node: number): boolean {
    return this.sizeM(node) < 1.5 * this.leafM;
  }

  /** A leaf is final. Any other node waits to be split: the larger, fuller and nearer it is, the sooner. */
  private offer(node: number, position: Vec3, final: number[]): void {
    if (this.isLeaf(node)) return void final.push(node);
    const sizeM = this.sizeM(node);
    const rangeM = this.gapM(node, position) + this.sharpDepthM;
    const share = this.heightOverM(node, position) < -sizeM / 2 ? BACK_SHARE : 1;
    const amount = Math.sqrt(this.sums[node * SUM_STRIDE + SUM.weight]);
    queue.push(node, (-share * amount * sizeM) / (rangeM * rangeM * rangeM));
  }

  /** From a place to a node's cube. */
  private gapM(node: number, position: Vec3): number {
    const { cubes } = this;
    const half = cubes[4 * node] / 2;
    const x = Math.max(0, Math.abs(position[0] - cubes[4 * node + 1]) - half);
    const y = Math.max(0, Math.abs(position[1] - cubes[4 * node + 2]) - half);
    const z = Math.max(0, Math.abs(position[2] - cubes[4 * node + 3]) - half);
    return Math.sqrt(x * x + y * y + z * z);
  }

  /** How far a place lies in front of a node's mean surface. */
  private heightOverM(node: number, position: Vec3): number {
    const { sums } = this;
    const at = node * SUM_STRIDE;
    const weight = sums[at + SUM.weight];
    let height = 0;
    for (let axis = 0; axis < 3; axis++) {
      height += (position[axis] - sums[at + SUM.place + axis] / weight) * sums[at + SUM.normal + axis];
    }
    return height / weight;
  }

  /** Returns what it added to the node's sum. */
  private lingerIn(node: number, position: Vec3, seconds: number): number {
    if (!this.isOpen(node) || this.gapM(node, position) > LINGER_DEPTHS * this.sharpDepthM - this.leafM / 2) return 0;
    let added = 0;
    if (!this.isLeaf(node)) {
      for (let i = 8 * node; i < 8 * node + 8; i++) {
        if (this.children[i] > 0) added += this.lingerIn(this.children[i], position, seconds);
      }
    } else if (this.heightOverM(node, position) > 0) {
      this.lingeringS[node] += seconds;
      added = seconds * this.sums[node * SUM_STRIDE + SUM.weight];
    }
    this.sums[node * SUM_STRIDE + SUM.lingeringS] += added;
    return added;
  }

  /** Adds a target to `change`, or with a `sign` of −1 takes it off. */
  private tally(id: number, sign: number): void {
    const { rows } = this.targets;
    const { best, tried, probability } = this.counted[id];
    const at = id * STRIDE;
    const weight = sign * probability * (1 - best);
    change[SUM.weight] += weight;
    for (let axis = 0; axis < 3; axis++) {
      change[SUM.place + axis] += weight * rows[at + X + axis];
      change[SUM.normal + axis] += weight * rows[at + NORMAL + axis];
    }
    change[SUM.tries] += weight * bitCount(tried);
    change[SUM.lingeringS] += weight * this.lingeringS[this.leaves[id]];
    if (rows[at + KIND] === CLUTTER) change[SUM.clutter] += weight;
    if (rows[at + KIND] !== POINT) return void (change[tried === 0 ? SUM.unimaged : SUM.imaged] += sign);
    change[SUM.points] += sign;
    if (probability === 0) return;
    change[SUM.poorPoints] += sign;
    change[SUM.poorScores] += sign * best;
  }

  /** Makes the nodes on the way to a target's leaf. */
  private leafOf(id: number): number {
    const { cubes, children, targets } = this;
    const [x, y, z] = targets.vector(id, X);
    let node = sideOf(...targets.vector(id, NORMAL));
    while (!this.isLeaf(node)) {
      const at = 4 * node;
      const [i, j, k] = [+(x >= cubes[at + 1]), +(y >= cubes[at + 2]), +(z >= cubes[at + 3])];
      const sizeM = cubes[at] / 2;
      const [cx, cy, cz] = [
        cubes[at + 1] + (i - 0.5) * sizeM,
        cubes[at + 2] + (j - 0.5) * sizeM,
        cubes[at + 3] + (k - 0.5) * sizeM,
      ];
      const slot = 8 * node + i + 2 * j + 4 * k;
      node = children[slot] ||= this.addNode(node, sizeM, cx, cy, cz);
    }
    return node;
  }

  private addNode(parent: number, sizeM: number, x: number, y: number, z: number): number {
    if (this.sums.length === this.parents.length * SUM_STRIDE) {
      const grown = new Float64Array(2 * this.sums.length);
      grown.set(this.sums);
      this.sums = grown;
    }
    this.cubes.push(sizeM, x, y, z);
    this.children.push(0, 0, 0, 0, 0, 0, 0, 0);
    this.lingeringS.push(0);
    return this.parents.push(parent) - 1;
  }
}
