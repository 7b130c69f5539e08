import FlatQueue from 'flatqueue';
import { cellCenter, cellCount, cellOf, isInterior, cellCoordinates, type Grid } from '../../onboard/core/grid.js';
import { SEEN } from '../../onboard/map/constants.js';
import { MIN_HEIGHT_M } from '../../onboard/core/limits.js';
import { type ClearanceChecker } from '../../onboard/control/clearance.js';
import { boxContains, boxToWorld, type OrientedBox } from '../../src/core/box.js';
import { addScaled, scale, type Vec3 } from '../../src/core/vector.js';
import type { BaselineMap } from './baseline-map.js';
import { volumeOf, worldToBox } from './boxes.js';

/** A planner's own coarse map: cubes in the frame of a box, each joined to six neighbours. */
export interface Lattice {
  readonly box: OrientedBox;
  /** In the box's frame. The outermost cells are padding that no route enters. */
  readonly grid: Grid;
  /** The index step to the neighbour on each side: +x, −x, +y, −y, +z, −z. */
  readonly steps: readonly number[];
  readonly cells: Uint8Array;
  /** The occupied cells that hold surface to inspect. */
  readonly targets: number[];
  readonly spots: Map<number, Vec3>;
  /** How many of the shared map's occupied voxels have been added. */
  entered: number;
}

export const CELL_FACES = 6;
const OCCUPIED = 1;
const TARGET = 2;
const MAX_CELLS = 2e6;
/** How far from a cell's centre a drone may hover, in cells. */
const LEEWAY = 0.45;

/** Covers a box and `marginCells` around it. Cells grow if the box is huge. */
export function latticeOver(box: OrientedBox, wantedCellM: number, marginCells: number): Lattice {
  const cellM = Math.max(wantedCellM, Math.cbrt(volumeOf(box) / MAX_CELLS));
  const border = marginCells + 1;
  const [nx, ny, nz] = box.size.map((sizeM) => Math.max(1, Math.ceil(sizeM / cellM)) + 2 * border);
  const grid = { origin: addScaled(scale(box.size, -0.5), [1, 1, 1], -border * cellM), cellM, nx, ny, nz };
  const steps = [1, -1, nx, -nx, nx * ny, -nx * ny];
  return { box, grid, steps, cells: new Uint8Array(cellCount(grid)), targets: [], spots: new Map(), entered: 0 };
}

/** The cell that holds a world position; −1 in the padding and beyond. */
export function cellHolding({ box, grid }: Lattice, position: Vec3): number {
  const cell = cellOf(grid, worldToBox(box, position));
  return cell >= 0 && isInterior(grid, cell, 1) ? cell : -1;
}

export const latticeCellCenter = ({ box, grid }: Lattice, cell: number): Vec3 =>
  boxToWorld(box, cellCenter(grid, cell));

/** The world direction from a cell to its neighbour on a side. */
export const directionOf = ({ box }: Lattice, side: number): Vec3 => scale(box.axes[side >> 1], side & 1 ? -1 : 1);

export const isTarget = ({ cells }: Lattice, cell: number): boolean => (cells[cell] & TARGET) !== 0;

/** Enters the voxels that are new to the shared map. Those in one of `boxes` are surface to inspect. */
export function enterVoxels(
  lattice: Lattice,
  { occupied, airspace }: BaselineMap,
  boxes: readonly OrientedBox[],
): void {
  const { cells, targets } = lattice;
  const voxels = airspace.map.grid;
  for (; lattice.entered < occupied.length; lattice.entered++) {
    const position = cellCenter(voxels, occupied[lattice.entered]);
    const cell = cellHolding(lattice, position);
    if (cell < 0 || cells[cell] & TARGET) continue;
    cells[cell] = OCCUPIED;
    if (!boxes.some((box) => boxContains(box, position, voxels.cellM / 2))) continue;
    cells[cell] |= TARGET;
    targets.push(cell);
  }
}

/**
 * Where a drone hovers in a cell: at the centre, or beside it if a surface is too near.
 * Null if the cell is occupied, or not known to have room.
 */
export function spotIn(lattice: Lattice, clearance: ClearanceChecker, cell: number): Vec3 | null {
  if (lattice.cells[cell] & OCCUPIED) return null;
  const hasRoom = (spot: Vec3): boolean => spot[2] >= MIN_HEIGHT_M && clearance.isClear(spot[0], spot[1], spot[2]);
  const known = lattice.spots.get(cell);
  if (known && hasRoom(known)) return known;
  if (!isInterior(lattice.grid, cell, 1)) return null;
  const center = latticeCellCenter(lattice, cell);
  if (!(clearance.airspace.flagsAt(center[0], center[1], center[2]) & SEEN)) return null;
  for (let side = -1; side < CELL_FACES; side++) {
    const spot = side < 0 ? center : addScaled(center, directionOf(lattice, side), LEEWAY * lattice.grid.cellM);
    if (!hasRoom(spot)) continue;
    lattice.spots.set(cell, spot);
    return spot;
  }
  return null;
}

const MAX_EXPANDED = 800;
/** Of two routes of one length the straighter wins, since a drone slows down at each corner. */
const TURN_COST = 0.4;
/** Breaks the many ties of a six-connected grid in favour of cells near the goal. */
const HEURISTIC_WEIGHT = 1.3;

/**
 * A* over six-connected cells. Returns the cells after `start`, up to the goal or else to the nearest cell to it that
 * the search reached.
 */
export function routeOn(lattice: Lattice, start: number, goal: number, isFree: (cell: number) => boolean): number[] {
  const [gx, gy, gz] = cellCoordinates(lattice.grid, goal);
  const stepsLeft = (cell: number): number => {
    const [x, y, z] = cellCoordinates(lattice.grid, cell);
    return Math.abs(x - gx) + Math.abs(y - gy) + Math.abs(z - gz);
  };
  const reached = new Map([[start, { cost: 0, parent: start }]]);
  const closed = new Set<number>();
  const queue = new FlatQueue<number>();
  let nearest = start;
  for (let cell: number | undefined = start; cell !== undefined && closed.size < MAX_EXPANDED; cell = queue.pop()) {
    const here = reached.get(cell);
    if (!here || closed.has(cell)) continue;
    closed.add(cell);
    if (stepsLeft(cell) < stepsLeft(nearest)) nearest = cell;
    if (cell === goal) break;
    for (const step of lattice.steps) {
      const next = cell + step;
      const cost = here.cost + 1 + (step === cell - here.parent ? 0 : TURN_COST);
      const before = reached.get(next);
      if (before ? before.cost <= cost || closed.has(next) : !isFree(next)) continue;
      reached.set(next, { cost, parent: cell });
      queue.push(next, cost + HEURISTIC_WEIGHT * stepsLeft(next));
    }
  }
  const route: number[] = [];
  for (let cell = nearest; cell !== start; cell = reached.get(cell)?.parent ?? start) route.push(cell);
  return route.reverse();
}
