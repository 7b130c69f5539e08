import FlatQueue from 'flatqueue';
import { distance, type Vec3 } from '../../src/core/vector.js';
import { CLOSE, SEEN, UNDERGROUND_NODES } from '../map/navigation-grid.js';
import { cellCenter, cellCoordinates, cellOf, cellsAround } from '../map/grid.js';
import type { ClearanceChecker } from './clearance.js';
import { cornerNear, cornerPosition, findPassage, type Corner } from './passage-search.js';

export interface Path {
  /** From the first place to fly to; the start is not among them. */
  readonly waypoints: Vec3[];
  /** False if it ends as near to the goal as the search came. */
  readonly complete: boolean;
  /** It ends before a narrow opening towards the goal, which a look from there may prove to be safe. */
  readonly endsAtOpening?: boolean;
}

export interface SearchLimits {
  readonly maxNodes: number;
  /** Take unknown space to be free, and return the part of the path that is known: flying it reveals the rest. */
  readonly optimistic: boolean;
  /** Prefer a way round space that no ray has reached, which is often the inside of a building. */
  readonly skirtsUnseen?: boolean;
}

/** An inflated heuristic expands far fewer nodes, and straightening removes most of the excess length. */
const HEURISTIC_WEIGHT = 1.6;
/**
 * The cost of a move through tight space, in moves through clear space. It is flown slowly, so detours are preferred.
 */
const TIGHT_COST = 5;
const UNKNOWN_COST = 1.3;
const UNSEEN_COST = 2.5;
/** How far from a position the search may begin or end. */
const ENTRY_REACH_NODES = 2;

/** A search for a passage may expand this many corners for each node that the search before it was allowed. */
const CORNERS_PER_NODE = 5;
/** The farthest that a line through tight space is straightened, in waypoints. */
const TIGHT_SHORTCUT = 6;

/** To each of a cell's 26 neighbours. */
export const MOVES = Array.from({ length: 27 }, (_, i) => [
  (i % 3) - 1,
  (Math.floor(i / 3) % 3) - 1,
  Math.floor(i / 9) - 1,
])
  .filter((move) => move.some((step) => step !== 0))
  .map(([x, y, z]) => ({ x, y, z, cost: Math.sqrt(x * x + y * y + z * z) }));

// Scratch space for all searches. A node's record, kept together for the cache, is the number of the search that
// last reached it, its cost and its parent. The three lists are views of it, and take an index of `RECORD * node`.
const RECORD = 3;
const queue = new FlatQueue<number>();
let visits = new Int32Array(0);
let costs = new Float32Array(0);
let parents = new Int32Array(0);
let search = 0;

/** The nearest usable node that a straight, safe line joins to a position, or −1. */
function entryNode(clearance: ClearanceChecker, position: Vec3): number {
  const { grid } = clearance.airspace;
  for (let reach = 0; reach <= ENTRY_REACH_NODES; reach++) {
    const entry = cellsAround(grid, position, reach * grid.cellM)
      .filter((node) => clearance.isClearNode(node) || clearance.isTightNode(node))
      .map((node) => ({ node, center: cellCenter(grid, node) }))
      .sort((a, b) => distance(a.center, position) - distance(b.center, position))
      .find(({ center }) => clearance.isTightSegment(position, center));
    if (entry) return entry.node;
  }
  return -1;
}

/** Weighted A* over the nodes. Returns the node that it reached nearest to the goal, which `parents` leads back from. */
function explore(
  clearance: ClearanceChecker,
  start: number,
  goal: Vec3,
  goalNode: number,
  { maxNodes, optimistic, skirtsUnseen }: SearchLimits,
): number {
  const { grid, nodes } = clearance.airspace;
  const { origin, cellM, nx, ny, nz } = grid;
  const { closeCorners } = clearance.airspace;
  const { known } = clearance;
  const clearMask = known | CLOSE;
  if (visits.length < RECORD * nodes.length) {
    visits = new Int32Array(RECORD * nodes.length);
    costs = new Float32Array(visits.buffer, 4);
    parents = new Int32Array(visits.buffer, 8);
  }
  const reached = (search += 2);
  const closed = reached + 1;
  const gx = (goal[0] - origin[0]) / cellM - 0.5;
  const gy = (goal[1] - origin[1]) / cellM - 0.5;
  const gz = (goal[2] - origin[2]) / cellM - 0.5;
  queue.clear();
  queue.push(start, 0);
  visits[RECORD * start] = reached;
  costs[RECORD * start] = 0;
  parents[RECORD * start] = -1;
  let nearest = start;
  let nearestSquared = Infinity;
  for (let expanded = 0, node = queue.pop(); node !== undefined && expanded < maxNodes; node = queue.pop()) {
    if (node === goalNode) return node;
    if (visits[RECORD * node] === closed) continue;
    visits[RECORD * node] = closed;
    expanded++;
    const i = node % nx;
    const j = ((node / nx) | 0) % ny;
    const k = (node / (nx * ny)) | 0;
    const squared = (i - gx) ** 2 + (j - gy) ** 2 + (k - gz) ** 2;
    if (squared < nearestSquared) {
      nearest = node;
      nearestSquared = squared;
      if (goalNode < 0 && squared < 1) return node;
    }
    if (Math.min(i, j, k, nx - 1 - i, ny - 1 - j, nz - 1 - k) < 1) continue;
    const costSoFar = costs[RECORD * node];
    const fromClear = (nodes[node] & clearMask) === known || (optimistic && !(nodes[node] & CLOSE));
    for (let move = 0; move < MOVES.length; move++) {
      const { x, y, z, cost: length } = MOVES[move];
      const next = node + x + nx * (y + ny * z);
      const mapped = (nodes[next] & clearMask) === known;
      const toClear = mapped || (optimistic && !(nodes[next] & CLOSE) && k + z >= UNDERGROUND_NODES);
      // Only moves along an axis keep a whole cell from the voxels of the nodes beside them.
      if (length > 1 ? !(fromClear && toClear) : !(toClear || clearance.isTightNode(next))) continue;
      if (visits[RECORD * next] === closed) continue;
      const unknownCost = skirtsUnseen && !(nodes[next] & SEEN) ? UNSEEN_COST : UNKNOWN_COST;
      const cost = costSoFar + (mapped ? length : toClear ? unknownCost * length : TIGHT_COST);
      if (visits[RECORD * next] === reached && costs[RECORD * next] <= cost) continue;
      if (length > 1) {
        // The middle of a diagonal move is a corner of the voxels, and must be clear too.
        if (closeCorners.bitAt(closeCorners.address(2 * i + 1 + x, 2 * j + 1 + y, 2 * k + 1 + z)) === 1) continue;
        const middle = node + Math.max(x, 0) + nx * (Math.max(y, 0) + ny * Math.max(z, 0));
        if (mapped && (nodes[middle] & known) !== known) continue;
      }
      visits[RECORD * next] = reached;
      costs[RECORD * next] = cost;
      parents[RECORD * next] = node;
      const remaining = Math.sqrt((i + x - gx) ** 2 + (j + y - gy) ** 2 + (k + z - gz) ** 2);
      queue.push(next, cost + HEURISTIC_WEIGHT * remaining);
    }
  }
  return nearest;
}

/** Path shortcutting: drops each waypoint that a safe straight line can skip. */
function straighten(clearance: ClearanceChecker, from: Vec3, points: readonly Vec3[]): Vec3[] {
  const kept: Vec3[] = [];
  for (let i = 0; i < points.length; i++) {
    const anchor = kept.at(-1) ?? from;
    while (i + 1 < points.length && clearance.isClearSegment(anchor, points[i + 1])) i++;
    const last = Math.min(points.length - 1, i + TIGHT_SHORTCUT);
    // A shortcut from or to clear space would trade fast flight for slow.
    const isTight = (place: Vec3): boolean => !clearance.isClear(place[0], place[1], place[2]);
    while (
      i < last &&
      [anchor, points[i], points[i + 1]].every(isTight) &&
      clearance.isTightSegment(anchor, points[i + 1])
    )
      i++;
    kept.push(points[i]);
  }
  return kept;
}

/** The nodes from the start of the last search to one that it reached. */
function nodesTo(end: number): number[] {
  const nodes: number[] = [];
  for (let node = end; node >= 0; node = parents[RECORD * node]) nodes.push(node);
  return nodes.reverse();
}

/** Where the start is shut in: a passage from it to the goal's corner. */
function passageOut(
  clearance: ClearanceChecker,
  from: Vec3,
  goal: Vec3,
  last: Corner,
  maxCorners: number,
): Path | null {
  const { nx, ny } = clearance.airspace.map.grid;
  const first = cornerNear(clearance, from);
  const isLast = (i: number, j: number, k: number): boolean => i + nx * (j + ny * k) === last;
  const corners = first < 0 ? null : findPassage(clearance, first, goal, isLast, maxCorners);
  if (!Array.isArray(corners)) return null;
  const places = corners.reverse().map((corner) => cornerPosition(clearance, corner));
  return { waypoints: straighten(clearance, from, places), complete: true };
}

/**
 * Where the goal may be shut in: a passage from its corner to any node that the last search reached. If there is none,
 * but an explorer's rays have gone in through an opening, the path leads up to that opening.
 */
function passageIn(
  clearance: ClearanceChecker,
  from: Vec3,
  last: Corner,
  maxCorners: number,
): Path | 'enclosed' | null {
  const { grid, map } = clearance.airspace;
  let joint = -1;
  const isReached = (i: number, j: number, k: number): boolean => {
    joint = (i >> 1) + grid.nx * ((j >> 1) + grid.ny * (k >> 1));
    return (i & j & k & 1) === 1 && visits[RECORD * joint] >= search;
  };
  let corners = findPassage(clearance, last, from, isReached, maxCorners);
  if (corners === 'enclosed' && clearance.hasLidar)
    corners = findPassage(clearance, last, from, isReached, maxCorners, true) ?? corners;
  if (!Array.isArray(corners)) return corners;
  const unknown = corners.findIndex(
    (corner, i) => i > 0 && !clearance.fitsAtCorner(...cellCoordinates(map.grid, corner)),
  );
  const places = [
    ...nodesTo(joint).map((node) => cellCenter(grid, node)),
    ...corners.slice(1, unknown < 0 ? undefined : unknown).map((corner) => cornerPosition(clearance, corner)),
  ];
  return { waypoints: straighten(clearance, from, places), complete: unknown < 0, endsAtOpening: unknown >= 0 };
}

/** The path along nodes, as far as they are known to be free. `goal` is null if they do not lead there. */
function knownPart(clearance: ClearanceChecker, from: Vec3, nodes: readonly number[], goal: Vec3 | null): Path {
  const unknown = nodes.findIndex((node) => !clearance.isClearNode(node) && !clearance.isTightNode(node));
  const points = nodes
    .slice(0, unknown < 0 ? undefined : unknown)
    .map((node) => cellCenter(clearance.airspace.grid, node));
  const complete = goal !== null && unknown < 0;
  if (complete && clearance.isClear(goal[0], goal[1], goal[2])) points.push(goal);
  return { waypoints: straighten(clearance, from, points), complete };
}

/** The last place of a trail that is in clear space, and that the last search, if `searched`, did not reach. Else −1. */
function lastPlaceOutside(clearance: ClearanceChecker, trail: readonly Vec3[], searched: boolean): number {
  return trail.findLastIndex((place) => {
    const node = cellOf(clearance.airspace.grid, place);
    return node >= 0 && clearance.isClearNode(node) && !(searched && visits[RECORD * node] >= search);
  });
}

/**
 * A safe path through known space. Null if the drone cannot move at all, or if the goal is shut in. Surfaces that are
 * found late can close the map behind a drone. It then backs out along `trail`, the places that it has flown through.
 */
export function findPath(
  clearance: ClearanceChecker,
  from: Vec3,
  goal: Vec3,
  limits: SearchLimits,
  trail: readonly Vec3[] = [],
): Path | null {
  if (clearance.isClearSegment(from, goal)) return { waypoints: [goal], complete: true };
  const start = entryNode(clearance, from);
  const goalNode = clearance.airspace.clearanceM(goal) > 0 ? entryNode(clearance, goal) : -1;
  const end = start < 0 ? -1 : explore(clearance, start, goal, goalNode, limits);
  const arrives = end >= 0 && end === goalNode;
  const onNodes = start < 0 ? null : knownPart(clearance, from, nodesTo(end), arrives ? goal : null);
  if (arrives) return onNodes;

  // The nodes are too coarse for some passages, which a search on the voxels' corners finds in known space.
  const last = cornerNear(clearance, goal);
  const maxCorners = CORNERS_PER_NODE * limits.maxNodes;
  const startShutIn = start < 0 || queue.length === 0;
  if (limits.optimistic && last >= 0) {
    const known = findPath(clearance, from, goal, { ...limits, optimistic: false }, trail);
    return known?.complete || known?.endsAtOpening ? known : (onNodes ?? known);
  }
  if (!startShutIn) {
    const passage = last < 0 ? null : passageIn(clearance, from, last, maxCorners);
    return passage === 'enclosed' ? null : (passage ?? onNodes);
  }
  const passage = last < 0 ? null : passageOut(clearance, from, goal, last, maxCorners);
  if (passage) return passage;

  const exit = lastPlaceOutside(clearance, trail, start >= 0);
  const onward = exit < 0 ? null : findPath(clearance, trail[exit], goal, limits, trail.slice(0, exit));
  const shortM = ({ waypoints }: Path): number => distance(waypoints[waypoints.length - 1], goal);
  if (!onward || (onNodes && !onward.complete && shortM(onward) >= shortM(onNodes))) return onNodes;
  const back = trail.slice(exit).reverse();
  return { ...onward, waypoints: straighten(clearance, from, [...back, ...onward.waypoints]) };
}

export function pathLengthM(from: Vec3, waypoints: readonly Vec3[]): number {
  return waypoints.reduce((sum, point, i) => sum + distance(waypoints[i - 1] ?? from, point), 0);
}
