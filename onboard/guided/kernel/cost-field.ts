import { distance, floorOf, scale, subtract, Vec, xOf, yOf, zero, zOf } from '../../../src/core/kernel/vector';
import { CLOSE, FENCE, SEEN } from '../../map/constants';
import { Cell, Grid } from '../../core/kernel/grid';
import { NavigationGrid } from '../../map/kernel/navigation-grid';
import { FreeSpace } from './free-space';

/** The cost of crossing a node. Unseen space is often the inside of a building. */
const CLEAR_COST = 1;
const TIGHT_COST = 3;
const UNSEEN_COST = 3;
/** More than a step can cost, which crosses two nodes. */
const BUCKETS = 8;
const UNREACHED = 0xffff;
const IMPASSABLE = UNREACHED + 1;
/** A way that costs no more than this over a straight one has met nothing. */
const DIRECT_SLACK: f64 = 2;
const WAYS = 6;

/**
 * The cost of the way from one place to every other, on a lattice of every second node of the navigation grid. It is
 * Dijkstra's algorithm with Dial's buckets. An explorer may cross unknown space, since it maps that as it comes.
 */
export class CostField {
  private readonly airspace: NavigationGrid;
  /** Its cells are centred on the points. */
  readonly lattice: Grid;
  private readonly costs: StaticArray<u16>;
  /** A point on the border costs 0, so that no flood enters it. */
  private readonly unreached: StaticArray<u16>;
  /** For each point, a bit for each of the six steps by which a cheapest way arrives. */
  private readonly arrivals: StaticArray<u8>;
  private readonly nodeOf: StaticArray<i32>;
  /** By a node's flags. */
  private readonly nodeCosts: StaticArray<i32> = new StaticArray<i32>(2 * FENCE);
  private readonly steps: StaticArray<i32> = new StaticArray<i32>(WAYS);
  private readonly nodeSteps: StaticArray<i32> = new StaticArray<i32>(WAYS);
  /** The points that wait at each cost, modulo `BUCKETS`. */
  private readonly buckets: StaticArray<i32>;
  private readonly ends: StaticArray<usize> = new StaticArray<usize>(BUCKETS);
  private readonly unsettled: StaticArray<i32>;
  private readonly around: i32[] = [];
  /** In the lattice's coordinates. */
  private source: Vec = zero();

  constructor(private readonly freeSpace: FreeSpace) {
    const checker = freeSpace.checker;
    const grid = checker.airspace.grid;
    const half = f32(grid.cellM / 2);
    const lattice = new Grid(
      subtract(grid.origin, f32x4(half, half, half, 0)),
      2 * grid.cellM,
      grid.nx >> 1,
      grid.ny >> 1,
      grid.nz >> 1,
    );
    this.airspace = checker.airspace;
    this.lattice = lattice;
    this.costs = new StaticArray<u16>(lattice.count);
    this.unreached = new StaticArray<u16>(lattice.count);
    this.arrivals = new StaticArray<u8>(lattice.count);
    this.buckets = new StaticArray<i32>(BUCKETS * lattice.count);
    this.unsettled = new StaticArray<i32>(lattice.count);
    this.nodeOf = new StaticArray<i32>(lattice.count);
    for (let point = 0; point < lattice.count; point++) {
      const cell = lattice.cellOf(point);
      this.nodeOf[point] = grid.indexOf(i32x4.shl(cell, 1));
      if (lattice.holdsWithin(cell, 1)) this.unreached[point] = u16(UNREACHED);
    }
    for (let way = 0; way < WAYS; way++) {
      this.steps[way] = lattice.indexOf(offsetOf(way));
      this.nodeSteps[way] = grid.indexOf(offsetOf(way));
    }
    for (let flags = 0; flags < 2 * FENCE; flags++) {
      const known = checker.meansClear(flags) ? CLEAR_COST : checker.meansTight(flags) ? TIGHT_COST : IMPASSABLE;
      this.nodeCosts[flags] = checker.hasLidar && !(flags & CLOSE) ? (flags & SEEN ? CLEAR_COST : UNSEEN_COST) : known;
    }
  }

  /** Starts from the nearby points to which a straight line leads. */
  flood(from: Vec): void {
    memory.copy(changetype<usize>(this.costs), changetype<usize>(this.unreached), 2 * this.costs.length);
    for (let bucket = 0; bucket < BUCKETS; bucket++) this.ends[bucket] = this.startOf(bucket);
    this.enter(from);
    for (let cost = 1, lastCost = 0; cost - lastCost <= BUCKETS; cost++) {
      const bucket = cost & (BUCKETS - 1);
      const start = this.startOf(bucket);
      const end = this.keepCurrent(start, this.ends[bucket], cost);
      if (end > start) lastCost = cost;
      for (let way = 0; way < WAYS && end > start; way++) this.relax(start, end, cost, way);
      this.ends[bucket] = start;
    }
  }

  /** The nearest of the eight points around a place that the flood reached and that no surface parts from it, or −1. */
  pointNear(place: Vec): i32 {
    const lattice = this.lattice;
    const lowest = floorOf(subtract(lattice.inCells(place), f32x4.splat(0.5)));
    if (!lattice.holds(lowest) || !lattice.holds(i32x4.add(lowest, i32x4.splat(1)))) return -1;
    let nearest = -1;
    let nearestM: f64 = Infinity;
    for (let corner = 0; corner < 8; corner++) {
      const cell = i32x4.add(lowest, i32x4(corner & 1, (corner >> 1) & 1, corner >> 2, 0));
      const point = lattice.indexOf(cell);
      if (this.costs[point] == 0 || i32(this.costs[point]) == UNREACHED) continue;
      const apartM = distance(place, lattice.centerOf(cell));
      if (apartM >= nearestM) continue;
      const direction = scale(subtract(lattice.centerOf(cell), place), 1 / apartM);
      if (apartM >= lattice.cellM / 2 && this.airspace.map.occupied.firstAlong(place, direction, apartM) >= 0) continue;
      nearest = point;
      nearestM = apartM;
    }
    return nearest;
  }

  /** Whether the cheapest way to a point is as cheap as it would be in open air. */
  isDirect(point: i32): bool {
    return f64(this.costs[point]) <= this.openCost(point) + DIRECT_SLACK;
  }

  /** Lists the points from one that the flood reached back to its start. Of equal ways it takes the straightest. */
  wayBack(end: i32, cells: Cell[]): Cell[] {
    let cell = this.lattice.cellOf(end);
    const whole = f32x4.add(f32x4.abs(subtract(f32x4.convert_i32x4_s(cell), this.source)), f32x4.splat(1));
    cells.length = 0;
    cells.push(cell);
    for (let point = end; this.arrivals[point] != 0; cells.push(cell)) {
      const shares = f32x4.div(subtract(f32x4.convert_i32x4_s(cell), this.source), whole);
      let best = 0;
      let mostLeft: f64 = -Infinity;
      for (let ways: i32 = this.arrivals[point]; ways != 0; ways &= ways - 1) {
        const way = ctz(ways);
        const left = (way < 2 ? xOf(shares) : way < 4 ? yOf(shares) : zOf(shares)) * (way & 1 ? -1 : 1);
        if (left <= mostLeft) continue;
        best = way;
        mostLeft = left;
      }
      cell = i32x4.sub(cell, offsetOf(best));
      point -= this.steps[best];
    }
    return cells;
  }

  private startOf(bucket: i32): usize {
    return changetype<usize>(this.buckets) + 4 * bucket * this.lattice.count;
  }

  /** Drops from a bucket the points that have found a cheaper way since. Returns its new end. */
  private keepCurrent(start: usize, end: usize, cost: i32): usize {
    const costs = this.costs;
    let kept = start;
    for (let at = start; at < end; at += 4) {
      const point = load<i32>(at);
      store<i32>(kept, point);
      kept += usize(i32(costs[point]) == cost) << 2;
    }
    return kept;
  }

  /** Takes one step from each point of a bucket. Whether a step pays is hard to foresee, so it takes no branch. */
  private relax(start: usize, end: usize, cost: i32, way: i32): void {
    const costs = changetype<usize>(this.costs);
    const step = this.steps[way];
    // The same goes for whether a neighbour is settled, which it mostly is.
    const open = changetype<usize>(this.unsettled);
    let last = open;
    for (let at = start; at < end; at += 4) {
      const next = load<i32>(at) + step;
      store<i32>(last, next);
      last += usize(i32(load<u16>(costs + 2 * next)) > cost + 1) << 2;
    }
    const nodes = changetype<usize>(this.airspace.nodes);
    const nodeStep = this.nodeSteps[way];
    const nodeOf = this.nodeOf;
    const nodeCosts = this.nodeCosts;
    const arrivals = this.arrivals;
    const ends = this.ends;
    for (let at = open; at < last; at += 4) {
      const next = load<i32>(at);
      const node = nodes + nodeOf[next];
      const total = cost + nodeCosts[load<u8>(node)] + nodeCosts[load<u8>(node - nodeStep)];
      const before: i32 = load<u16>(costs + 2 * next);
      const better = i32(total < before);
      store<u16>(costs + 2 * next, min(total, before));
      arrivals[next] = u8((i32(arrivals[next]) & (better - 1)) | (i32(total <= before) << way));
      const bucketEnd = ends[total & (BUCKETS - 1)];
      store<i32>(bucketEnd, next);
      ends[total & (BUCKETS - 1)] = bucketEnd + (better << 2);
    }
  }

  /** Puts the first points in their buckets. */
  private enter(from: Vec): void {
    const lattice = this.lattice;
    this.source = subtract(lattice.inCells(from), f32x4.splat(0.5));
    let count = 0;
    for (let reach = 0.5; reach < 2 && count == 0; reach++) {
      const points = lattice.listAround(from, reach * lattice.cellM, this.around);
      for (let i = 0; i < points.length; i++) {
        const point = points[i];
        if (this.costs[point] == 0 || this.nodeCosts[this.airspace.nodes[this.nodeOf[point]]] == IMPASSABLE) continue;
        if (!this.freeSpace.joins(from, lattice.centerAt(point))) continue;
        this.costs[point] = u16(min(BUCKETS - 1, i32(this.openCost(point) + 0.5)));
        this.arrivals[point] = 0;
        store<i32>(this.ends[this.costs[point]], point);
        this.ends[this.costs[point]] += 4;
        count++;
      }
    }
  }

  private openCost(point: i32): f64 {
    const apart = f32x4.abs(subtract(f32x4.convert_i32x4_s(this.lattice.cellOf(point)), this.source));
    return 1 + (xOf(apart) + yOf(apart) + zOf(apart)) * (2 * CLEAR_COST);
  }
}

/** +x, −x, +y, −y, +z, −z. */
function offsetOf(way: i32): Cell {
  return v128.and(i32x4.eq(i32x4(0, 1, 2, 3), i32x4.splat(way >> 1)), i32x4.splat(1 - 2 * (way & 1)));
}
