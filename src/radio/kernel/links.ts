import { Point } from '../../core/kernel/point';
import { BUNDLE_POINTS, SCRATCH_HINT, SCRATCH_INPUT } from '../../geometry/layout';
import { anySegmentClear, putRow, putRows, takeRow } from '../../geometry/kernel/client/rays';
import { scratch, tree } from '../../geometry/kernel/client/scene';

const LOWEST_ANTENNA_M = 0.1;
/** A surface within this distance of the far antenna does not block a link. */
const END_GAP_M = 0.1;
const ANTENNA_POINTS = 6;

/** A node's centre, around which lie six antenna points. */
export class Antenna {
  readonly center: Point = new Point();
  moved: bool = true;
  silent: bool = false;

  constructor(private readonly offsetM: f64) {}

  moveTo(x: f64, y: f64, z: f64): Antenna {
    if (x != this.center.x || y != this.center.y || z != this.center.z) this.moved = true;
    this.center.set(x, y, z);
    return this;
  }

  /** Up, +x, −x, +y, −y and down. The top one is the likeliest to be in the clear, so it is tried first. */
  putPoints(at: usize): void {
    const x = this.center.x;
    const y = this.center.y;
    const z = this.center.z;
    const offsetM = this.offsetM;
    putPair(at, x, y, z + offsetM, x + offsetM, y, z);
    putPair(at + 48, x - offsetM, y, z, x, y + offsetM, z);
    putPair(at + 96, x, y - offsetM, z, x, y, max(LOWEST_ANTENNA_M, z - offsetM));
  }
}

function putPair(at: usize, x: f64, y: f64, z: f64, nextX: f64, nextY: f64, nextZ: f64): void {
  putRows(at, f64x2(x, y), f64x2(z, nextX), f64x2(nextY, nextZ));
}

/** The link between two nodes. `first` is the one listed first: the station, or else the earlier in the fleet. */
class Link {
  /** What blocked it last time. It saves time and never changes an answer. */
  private hint: v128 = i32x4.splat(0);

  constructor(
    readonly first: Antenna,
    readonly second: Antenna,
  ) {}

  holds(rangeM: f64): bool {
    if (this.first.center.distanceTo(this.second.center) > rangeM) return false;
    this.first.putPoints(scratch + SCRATCH_INPUT);
    this.second.putPoints(scratch + SCRATCH_INPUT + 24 * BUNDLE_POINTS);
    putRow(scratch + SCRATCH_HINT, this.hint);
    const clear = anySegmentClear(tree, ANTENNA_POINTS, ANTENNA_POINTS, END_GAP_M);
    this.hint = takeRow(scratch + SCRATCH_HINT);
    return clear;
  }
}

export function bitOf(node: i32): u64 {
  return u64(1) << node;
}

/** Who can reach whom. Nodes are numbered in fleet order, and the station comes last. */
export class LinkTable {
  /** For each node, a bit for each that it has a link to. */
  readonly linked: StaticArray<u64>;
  private readonly links: Link[] = [];

  constructor(
    readonly antennas: Antenna[],
    private readonly rangeM: f64,
  ) {
    this.linked = new StaticArray<u64>(antennas.length);
    for (let a = 0; a < antennas.length; a++) {
      for (let b = a + 1; b < antennas.length; b++) {
        this.links.push(
          b == antennas.length - 1 ? new Link(antennas[b], antennas[a]) : new Link(antennas[a], antennas[b]),
        );
      }
    }
  }

  has(a: i32, b: i32): bool {
    return (this.linked[a] & bitOf(b)) != 0;
  }

  /** Ends all links of a node for good. */
  silence(node: i32): void {
    this.antennas[node].silent = true;
    for (let other = 0; other < this.antennas.length; other++) this.set(node, other, false);
  }

  /** Tests the pairs of which a node has moved. */
  update(): void {
    const antennas = this.antennas;
    for (let a = 0, pair = 0; a < antennas.length; a++) {
      for (let b = a + 1; b < antennas.length; b++, pair++) {
        if (antennas[a].silent || antennas[b].silent || !(antennas[a].moved || antennas[b].moved)) continue;
        this.set(a, b, this.links[pair].holds(this.rangeM));
      }
      antennas[a].moved = false;
    }
  }

  private set(a: i32, b: i32, linked: bool): void {
    this.linked[a] = (this.linked[a] & ~bitOf(b)) | (u64(linked) << b);
    this.linked[b] = (this.linked[b] & ~bitOf(a)) | (u64(linked) << a);
  }
}

export function hasLink(
  x: f64,
  y: f64,
  z: f64,
  offsetM: f64,
  toX: f64,
  toY: f64,
  toZ: f64,
  toOffsetM: f64,
  rangeM: f64,
): bool {
  return new Link(new Antenna(offsetM).moveTo(x, y, z), new Antenna(toOffsetM).moveTo(toX, toY, toZ)).holds(rangeM);
}
