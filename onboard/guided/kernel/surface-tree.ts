import { PriorityQueue } from '../../../src/core/kernel/lists';
import {
  add,
  addScaled,
  dot,
  length,
  scale,
  subtract,
  vec,
  Vec,
  xOf,
  yOf,
  zero,
  zOf,
} from '../../../src/core/kernel/vector';
import { CLUTTER } from '../../map/constants';
import { sideOf, SIDES } from '../../map/kernel/returns';
import { Target, TargetTable } from '../../map/kernel/targets';

/** The edge of a leaf, and the distance from one within which a drone lingers there, in sharp depths. */
const LEAF_DEPTHS = 0.5;
const LINGER_DEPTHS = 1.4;
const MIN_LEAF_M: f64 = 2;
/** Less is what rounding leaves of nothing. */
const MIN_WEIGHT = 1e-4;
/** A surface that faces away is split this much later. */
const BACK_SHARE = 0.2;

/** Sums over targets. A target's weight is how much of it is unfinished, so a place and a normal are those of what is left to do. */
export class Sums {
  weight: f64 = 0;
  /** From here to `clutter`, each times the weight. */
  x: f64 = 0;
  y: f64 = 0;
  z: f64 = 0;
  normalX: f64 = 0;
  normalY: f64 = 0;
  normalZ: f64 = 0;
  tries: f64 = 0;
  lingeringS: f64 = 0;
  clutter: f64 = 0;
  /** Patches with no image, and with one. */
  unimaged: f64 = 0;
  imaged: f64 = 0;
  /** Detected points: all, those that lack a full score, and the best scores of those. */
  points: f64 = 0;
  poorPoints: f64 = 0;
  poorScores: f64 = 0;
  /** Makes the fields whole vectors. */
  private readonly padding: f64 = 0;

  get place(): Vec {
    return scale(vec(this.x, this.y, this.z), 1 / this.weight);
  }

  /** Shorter than 1 where the targets face different ways. */
  get normal(): Vec {
    return scale(vec(this.normalX, this.normalY, this.normalZ), 1 / this.weight);
  }

  include(other: Sums): void {
    for (let at: usize = 0; at < offsetof<Sums>(); at += 16) {
      const own = changetype<usize>(this) + at;
      v128.store(own, f64x2.add(v128.load(own), v128.load(changetype<usize>(other) + at)));
    }
  }
}

export class SurfaceNode extends Sums {
  readonly center: Vec;
  /** The edge of its cube. */
  readonly sizeM: f64;
  /** Its place in the tree's list. */
  readonly id: i32;
  readonly parent: SurfaceNode | null;
  readonly children: StaticArray<SurfaceNode | null> = new StaticArray<SurfaceNode | null>(8);
  /** A bit for each child that is open. */
  openParts: i32 = 0;
  /** Its own bit in its parent's. */
  slotBit: i32 = 0;
  /** For a leaf: the time that the drone has spent in front of it. */
  spentS: f64 = 0;

  constructor(center: Vec, sizeM: f64, id: i32, parent: SurfaceNode | null) {
    super();
    this.center = center;
    this.sizeM = sizeM;
    this.id = id;
    this.parent = parent;
  }

  get isOpen(): bool {
    return this.weight > MIN_WEIGHT;
  }

  /** The leaf that is reached by always taking the part with most left to do. */
  get fullestLeaf(): SurfaceNode {
    let fullest: SurfaceNode | null = null;
    for (let parts = this.openParts; parts != 0; parts &= parts - 1) {
      const child = changetype<SurfaceNode>(this.children[ctz(parts)]);
      if (!fullest || child.weight > fullest.weight) fullest = child;
    }
    return fullest ? fullest.fullestLeaf : this;
  }

  take(change: Sums): void {
    this.include(change);
    const parent = this.parent;
    if (parent) parent.openParts = (parent.openParts & ~this.slotBit) | (this.slotBit & -i32(this.isOpen));
  }

  /** From a place to its cube. */
  gapM(position: Vec): f64 {
    return length(
      f32x4.pmax(zero(), subtract(f32x4.abs(subtract(position, this.center)), f32x4.splat(f32(this.sizeM / 2)))),
    );
  }

  /** How far a place lies in front of its mean surface. */
  heightOverM(position: Vec): f64 {
    return dot(subtract(position, this.place), this.normal);
  }
}

/** The state with which a target counts in its leaf. */
class Counted {
  best: f32 = 0;
  tried: i32 = 0;
  probability: f32 = 0;

  constructor(readonly leaf: SurfaceNode) {}
}

/**
 * The unfinished surfaces of a drone's map, summed in an octree for each of the six ways that a surface can face. A cut
 * through it shows every surface exactly once, finely near the drone and coarsely far from it, as in Barnes and Hut (1986).
 */
export class SurfaceTree {
  /** The roots come first. */
  private readonly nodes: SurfaceNode[] = [];
  private readonly counted: Counted[] = [];
  private readonly leafM: f64;
  private readonly change: Sums = new Sums();
  private readonly queue: PriorityQueue = new PriorityQueue();
  private readonly chosen: SurfaceNode[] = [];
  private changesRead: i32 = 0;

  constructor(
    private readonly targets: TargetTable,
    private readonly sharpDepthM: f64,
  ) {
    const grid = targets.grid;
    let sizeM = max(MIN_LEAF_M, LEAF_DEPTHS * sharpDepthM);
    this.leafM = sizeM;
    while (sizeM < grid.cellM * max(grid.nx, max(grid.ny, grid.nz))) sizeM *= 2;
    for (let side = 0; side < SIDES; side++) this.addNode(addScaled(grid.origin, vec(1, 1, 1), sizeM / 2), sizeM, null);
  }

  /** Takes in the targets that have changed. */
  update(): void {
    const changes = this.targets.changes;
    for (; this.changesRead < changes.length; this.changesRead++) {
      const target = changes[this.changesRead];
      memory.fill(changetype<usize>(this.change), 0, offsetof<Sums>());
      if (target.id == this.counted.length) this.counted.push(new Counted(this.leafOf(target)));
      else this.tally(target, -1);
      const counted = this.counted[target.id];
      counted.best = target.best;
      counted.tried = target.tried;
      counted.probability = target.successProbability;
      this.tally(target, 1);
      for (let node: SurfaceNode | null = counted.leaf; node; node = node.parent) node.take(this.change);
    }
  }

  /** Notes that the drone has spent a time at a place, for the unfinished surfaces near it that face it. */
  linger(position: Vec, seconds: f64): void {
    for (let side = 0; side < SIDES; side++) this.lingerIn(this.nodes[side], position, seconds);
  }

  /** At most `count` nodes that hold all unfinished surfaces between them. `count` must be six or more. */
  cut(position: Vec, count: i32): SurfaceNode[] {
    const queue = this.queue;
    this.chosen.length = 0;
    for (let side = 0; side < SIDES; side++) if (this.nodes[side].isOpen) this.offer(this.nodes[side], position);
    while (queue.length > 0) {
      const node = this.nodes[queue.pop()];
      let parts = node.openParts;
      if (this.chosen.length + queue.length + popcnt(parts) > count) this.chosen.push(node);
      else
        for (; parts != 0; parts &= parts - 1) this.offer(changetype<SurfaceNode>(node.children[ctz(parts)]), position);
    }
    return this.chosen;
  }

  private isLeaf(node: SurfaceNode): bool {
    return node.sizeM < 1.5 * this.leafM;
  }

  /** A leaf is final. Any other node waits to be split: the larger, fuller and nearer it is, the sooner. */
  private offer(node: SurfaceNode, position: Vec): void {
    if (this.isLeaf(node)) {
      this.chosen.push(node);
      return;
    }
    const rangeM = node.gapM(position) + this.sharpDepthM;
    const share = node.heightOverM(position) < -node.sizeM / 2 ? BACK_SHARE : 1;
    this.queue.push(node.id, (-share * sqrt(node.weight) * node.sizeM) / (rangeM * rangeM * rangeM));
  }

  /** Returns what it added to the node's sum. */
  private lingerIn(node: SurfaceNode, position: Vec, seconds: f64): f64 {
    if (!node.isOpen || node.gapM(position) > LINGER_DEPTHS * this.sharpDepthM - this.leafM / 2) return 0;
    let added: f64 = 0;
    if (!this.isLeaf(node)) {
      for (let parts = node.openParts; parts != 0; parts &= parts - 1) {
        added += this.lingerIn(changetype<SurfaceNode>(node.children[ctz(parts)]), position, seconds);
      }
    } else if (node.heightOverM(position) > 0) {
      node.spentS += seconds;
      added = seconds * node.weight;
    }
    node.lingeringS += added;
    return added;
  }

  /** Adds a target to `change`, or with a `sign` of −1 takes it off. */
  private tally(target: Target, sign: f64): void {
    const change = this.change;
    const counted = this.counted[target.id];
    const weight = sign * counted.probability * (1 - f64(counted.best));
    change.weight += weight;
    change.x += weight * xOf(target.position);
    change.y += weight * yOf(target.position);
    change.z += weight * zOf(target.position);
    change.normalX += weight * xOf(target.normal);
    change.normalY += weight * yOf(target.normal);
    change.normalZ += weight * zOf(target.normal);
    change.tries += weight * popcnt(counted.tried);
    change.lingeringS += weight * counted.leaf.spentS;
    if (target.kind == CLUTTER) change.clutter += weight;
    if (target.isPoint) change.points += sign;
    else if (counted.tried == 0) change.unimaged += sign;
    else change.imaged += sign;
    if (!target.isPoint || counted.probability == 0) return;
    change.poorPoints += sign;
    change.poorScores += sign * counted.best;
  }

  /** Makes the nodes on the way to a target's leaf. */
  private leafOf(target: Target): SurfaceNode {
    let node = this.nodes[sideOf(target.normal)];
    while (!this.isLeaf(node)) {
      const upper = f32x4.ge(target.position, node.center);
      const slot = i32x4.bitmask(upper) & 7;
      const quarter = vec(node.sizeM / 4, node.sizeM / 4, node.sizeM / 4);
      if (!node.children[slot]) {
        node.children[slot] = this.addNode(
          add(node.center, v128.bitselect(quarter, f32x4.neg(quarter), upper)),
          node.sizeM / 2,
          node,
        );
      }
      node = changetype<SurfaceNode>(node.children[slot]);
      node.slotBit = 1 << slot;
    }
    return node;
  }

  private addNode(center: Vec, sizeM: f64, parent: SurfaceNode | null): SurfaceNode {
    const node = new SurfaceNode(center, sizeM, this.nodes.length, parent);
    this.nodes.push(node);
    return node;
  }
}
