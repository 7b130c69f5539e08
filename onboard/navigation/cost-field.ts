import { distance, type Vec3 } from '../../src/core/vector.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { cellAt, cellCoordinates, cellCount, cellsAround, coarsen, isInterior, type Grid } from '../map/grid.js';
import { CLOSE, PROBED, SEEN, type NavigationGrid } from '../map/navigation-grid.js';
import { ClearanceChecker } from './clearance.js';

/** The cost of crossing a node. Unseen space is often the inside of a building. */
const COST = { clear: 1, tight: 3, unseen: 3 };
/** More than a step can cost, which crosses two nodes. */
const BUCKETS = 8;
const UNREACHED = 0xffff;
/** A way that costs no more than this over a straight one has met nothing. */
const DIRECT_SLACK = 2;

// Scratch space: the points that wait at each cost, modulo `BUCKETS`.
const buckets: number[][] = Array.from({ length: BUCKETS }, () => []);

/**
 * The cost of the way from one place to every other, on a lattice of every second node of the navigation grid. It is
 * Dijkstra's algorithm with Dial's buckets. An explorer may cross unknown space, since it maps that as it comes.
 */
export class CostField {
  /** Its cells are centred on the points. */
  private readonly lattice: Grid;
  private readonly costs: Uint16Array;
  /** A point on the border costs 0, so that no flood enters it. */
  private readonly unreached: Uint16Array;
  /** For each point, a bit for each of the six steps by which a cheapest way arrives. */
  private readonly arrivals: Uint8Array;
  private readonly nodeOf: Int32Array;
  /** By a node's flags. 0 is impassable. */
  private readonly nodeCosts: Uint8Array;
  private readonly steps: Int32Array;
  private readonly nodeSteps: Int32Array;
  /** In the lattice's coordinates. */
  private source: Vec3 = [0, 0, 0];

  constructor(
    private readonly airspace: NavigationGrid,
    briefing: Briefing,
  ) {
    const { grid } = airspace;
    const [x, y, z] = grid.origin.map((value) => value - grid.cellM / 2);
    const lattice = (this.lattice = { ...coarsen(grid, 2), origin: [x, y, z] as Vec3 });
    const count = cellCount(lattice);
    this.unreached = new Uint16Array(count);
    this.nodeOf = new Int32Array(count);
    for (let point = 0; point < count; point++) {
      const [i, j, k] = cellCoordinates(lattice, point);
      this.nodeOf[point] = 2 * (i + grid.nx * (j + grid.ny * k));
      if (isInterior(lattice, point, 1)) this.unreached[point] = UNREACHED;
    }
    this.costs = this.unreached.slice();
    this.arrivals = new Uint8Array(count);
    [this.steps, this.nodeSteps] = [lattice, grid].map(({ nx, ny }) =>
      Int32Array.of(1, -1, nx, -nx, nx * ny, -nx * ny),
    );
    const checker = new ClearanceChecker(airspace, briefing);
    this.nodeCosts = Uint8Array.from({ length: 2 * PROBED }, (_, flags) => {
      if (checker.hasLidar && !(flags & CLOSE)) return flags & SEEN ? COST.clear : COST.unseen;
      return checker.meansClear(flags) ? COST.clear : checker.meansTight(flags) ? COST.tight : 0;
    });
  }

  /** Starts from the nearby points to which `joins` says that a straight line leads. */
  flood(from: Vec3, joins: (place: Vec3) => boolean): void {
    const { costs, arrivals, nodeOf, nodeCosts, steps, nodeSteps } = this;
    const { nodes } = this.airspace;
    costs.set(this.unreached);
    let waiting = this.enter(from, joins);
    for (let cost = 1; waiting > 0; cost++) {
      const bucket = buckets[cost % BUCKETS];
      for (let point = bucket.pop(); point !== undefined; point = bucket.pop()) {
        waiting--;
        if (costs[point] !== cost) continue;
        const node = nodeOf[point];
        for (let way = 0; way < 6; way++) {
          const next = point + steps[way];
          if (costs[next] <= cost) continue;
          const first = nodeCosts[nodes[node + nodeSteps[way]]];
          const second = nodeCosts[nodes[node + 2 * nodeSteps[way]]];
          const total = cost + first + second;
          if (first === 0 || second === 0 || total > costs[next]) continue;
          if (total < costs[next]) {
            costs[next] = total;
            arrivals[next] = 0;
            buckets[total % BUCKETS].push(next);
            waiting++;
          }
          arrivals[next] |= 1 << way;
        }
      }
    }
  }

  placeOf(point: number): Vec3 {
    const { origin, cellM, nx, ny } = this.lattice;
    const row = (point / nx) | 0;
    return [
      origin[0] + ((point % nx) + 0.5) * cellM,
      origin[1] + ((row % ny) + 0.5) * cellM,
      origin[2] + (((row / ny) | 0) + 0.5) * cellM,
    ];
  }

  /** The nearest of the eight points around a place that the flood reached and that no surface parts from it, or −1. */
  pointNear(place: Vec3): number {
    const { lattice, costs, steps } = this;
    const half = lattice.cellM / 2;
    const lowest = cellAt(lattice, place[0] - half, place[1] - half, place[2] - half);
    let nearest = -1;
    let nearestM = Infinity;
    for (let corner = 0; corner < 8 && lowest >= 0; corner++) {
      const point = lowest + (corner & 1) + steps[2] * ((corner >> 1) & 1) + steps[4] * (corner >> 2);
      if (!(costs[point] > 0 && costs[point] < UNREACHED)) continue;
      const apartM = distance(place, this.placeOf(point));
      if (apartM < nearestM && (apartM < half || !this.isParted(place, point, apartM)))
        [nearest, nearestM] = [point, apartM];
    }
    return nearest;
  }

  /** Whether the cheapest way to a point is as cheap as it would be in open air. */
  isDirect(point: number): boolean {
    const [i, j, k] = cellCoordinates(this.lattice, point);
    return this.costs[point] <= this.openCost(i, j, k) + DIRECT_SLACK;
  }

  /** The points from one that the flood reached back to its start. Of equal ways it takes the straightest. */
  wayBack(end: number): number[] {
    const { arrivals, steps, source } = this;
    const at = [...cellCoordinates(this.lattice, end)];
    const whole = at.map((value, axis) => Math.abs(value - source[axis]) + 1);
    const points = [end];
    for (let point = end; arrivals[point] !== 0; points.push(point)) {
      let best = 0;
      let mostLeft = -Infinity;
      for (let way = 0; way < 6; way++) {
        const axis = way >> 1;
        const left = ((way & 1 ? -1 : 1) * (at[axis] - source[axis])) / whole[axis];
        if (!(arrivals[point] & (1 << way)) || left <= mostLeft) continue;
        best = way;
        mostLeft = left;
      }
      at[best >> 1] -= best & 1 ? -1 : 1;
      point -= steps[best];
    }
    return points;
  }

  /** Puts the first points in their buckets, and returns their number. */
  private enter(from: Vec3, joins: (place: Vec3) => boolean): number {
    const { lattice, costs, nodeCosts, nodeOf } = this;
    const [x, y, z] = from.map((value, axis) => (value - lattice.origin[axis]) / lattice.cellM - 0.5);
    this.source = [x, y, z];
    for (const reach of [0.5, 1.5]) {
      const points = cellsAround(lattice, from, reach * lattice.cellM).filter(
        (point) => costs[point] > 0 && nodeCosts[this.airspace.nodes[nodeOf[point]]] > 0 && joins(this.placeOf(point)),
      );
      for (const point of points) {
        costs[point] = Math.min(BUCKETS - 1, Math.round(this.openCost(...cellCoordinates(lattice, point))));
        this.arrivals[point] = 0;
        buckets[costs[point]].push(point);
      }
      if (points.length > 0) return points.length;
    }
    return 0;
  }

  private openCost(i: number, j: number, k: number): number {
    const [x, y, z] = this.source;
    return 1 + 2 * COST.clear * (Math.abs(i - x) + Math.abs(j - y) + Math.abs(k - z));
  }

  private isParted(place: Vec3, point: number, apartM: number): boolean {
    const [x, y, z] = this.placeOf(point);
    const [dx, dy, dz] = [(x - place[0]) / apartM, (y - place[1]) / apartM, (z - place[2]) / apartM];
    return this.airspace.map.firstOccupied(place, dx, dy, dz, apartM) >= 0;
  }
}
