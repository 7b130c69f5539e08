// A* on the corners of the voxels. The nodes are too coarse for a ramp or a doorway that does not line up with them.
import FlatQueue from 'flatqueue';
import type { Vec3 } from '../../src/core/vector.js';
import { cellCoordinates, cellCount, cellsAround } from '../map/grid.js';
import type { ClearanceChecker } from './clearance.js';

/** A corner has the index of the voxel whose lowest corner it is. */
export type Corner = number;

const HEURISTIC_WEIGHT = 1.6;

// Scratch space for all searches: the number of the search that last reached each corner, and the corner before it.
const queue = new FlatQueue<Corner>();
let visits = new Int32Array(0);
let parents = new Int32Array(0);
let steps = new Uint16Array(0);
let search = 0;

export function cornerPosition({ airspace }: ClearanceChecker, corner: Corner): Vec3 {
  const { grid } = airspace.map;
  const [i, j, k] = cellCoordinates(grid, corner);
  return [grid.origin[0] + i * grid.cellM, grid.origin[1] + j * grid.cellM, grid.origin[2] + k * grid.cellM];
}

/** The nearest corner at which the drone fits, and that a straight, safe line joins to a position. Else −1. */
export function cornerNear(clearance: ClearanceChecker, position: Vec3): Corner {
  const { grid } = clearance.airspace.map;
  const half = grid.cellM / 2;
  const squaredM = (place: Vec3): number => place.reduce((sum, value, axis) => sum + (value - position[axis]) ** 2, 0);
  const entry = cellsAround(grid, [position[0] + half, position[1] + half, position[2] + half], grid.cellM)
    .filter((corner) => clearance.fitsAtCorner(...cellCoordinates(grid, corner)))
    .map((corner) => ({ corner, place: cornerPosition(clearance, corner) }))
    .sort((a, b) => squaredM(a.place) - squaredM(b.place))
    .find(({ place }) => clearance.isTightSegment(position, place));
  return entry?.corner ?? -1;
}

/**
 * Searches along the axes, towards a place, for a corner that `isEnd` accepts. Returns the corners from that one back
 * to the start; or `enclosed` if there is none within reach; or null if `maxCorners` were too few to tell. With
 * `glimpsed`, it also passes corners that rays have crossed, but that are not yet known to be safe.
 */
export function findPassage(
  clearance: ClearanceChecker,
  start: Corner,
  towards: Vec3,
  isEnd: (i: number, j: number, k: number) => boolean,
  maxCorners: number,
  glimpsed = false,
): Corner[] | 'enclosed' | null {
  const { grid } = clearance.airspace.map;
  const { origin, cellM, nx, ny } = grid;
  if (visits.length < cellCount(grid)) {
    visits = new Int32Array(cellCount(grid));
    parents = new Int32Array(visits.length);
    steps = new Uint16Array(visits.length);
  }
  const [gx, gy, gz] = towards.map((value, axis) => (value - origin[axis]) / cellM);
  const reach = (corner: Corner, parent: Corner, i: number, j: number, k: number): void => {
    if (visits[corner] === search) return;
    visits[corner] = search;
    if (!clearance.fitsAtCorner(i, j, k) && !(glimpsed && clearance.mayFitAtCorner(i, j, k))) return;
    parents[corner] = parent;
    steps[corner] = parent < 0 ? 0 : steps[parent] + 1;
    queue.push(corner, steps[corner] + HEURISTIC_WEIGHT * Math.sqrt((i - gx) ** 2 + (j - gy) ** 2 + (k - gz) ** 2));
  };
  search++;
  queue.clear();
  reach(start, -1, ...cellCoordinates(grid, start));
  for (let expanded = 0; expanded < maxCorners; expanded++) {
    const corner = queue.pop();
    if (corner === undefined) return 'enclosed';
    const [i, j, k] = cellCoordinates(grid, corner);
    if (isEnd(i, j, k)) {
      const corners: Corner[] = [];
      for (let at = corner; at >= 0; at = parents[at]) corners.push(at);
      return corners;
    }
    for (let side = -1; side <= 1; side += 2) {
      reach(corner + side, corner, i + side, j, k);
      reach(corner + side * nx, corner, i, j + side, k);
      reach(corner + side * nx * ny, corner, i, j, k + side);
    }
  }
  return null;
}

/** The nodes of the pocket of known space around a place. None if it holds more than `maxCorners`. */
export function pocketAround(clearance: ClearanceChecker, place: Vec3, maxCorners: number): Set<number> {
  const { nx, ny } = clearance.airspace.grid;
  const nodes = new Set<number>();
  const collect = (i: number, j: number, k: number): boolean => {
    nodes.add((i >> 1) + nx * ((j >> 1) + ny * (k >> 1)));
    return false;
  };
  const start = cornerNear(clearance, place);
  return start >= 0 && findPassage(clearance, start, place, collect, maxCorners) === 'enclosed' ? nodes : new Set();
}
