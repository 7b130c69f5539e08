import FlatQueue from 'flatqueue';
import { cellCoordinates } from '../../onboard/map/grid.js';
import type { Lattice } from './lattice.js';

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
