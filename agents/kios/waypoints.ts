import { boxContains, type OrientedBox } from '../../src/core/box.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { ClearanceChecker } from '../../onboard/navigation/clearance.js';
import { directionOf, CELL_FACES, spotIn, type Lattice } from '../shared/lattice.js';
import { greedyMtsp } from '../shared/tours.js';

/** A free cell, and the direction from it to an occupied neighbour. */
export interface Waypoint {
  /** The same on every drone. */
  readonly id: number;
  readonly cell: number;
  readonly position: Vec3;
  readonly direction: Vec3;
  /** The round of inspection in which it is first visited. */
  readonly firstRound: number;
}

/** A stop takes about as long as flying this far. */
const STOP_COST_M = 3;
/** The team used only cells inside boxes. A tight box has next to none, so those outside follow after two rounds. */
const OUTSIDE_ROUND = 2;

/** One waypoint for each exposed face of each cell with surface to inspect. */
export function waypointsOf(
  lattice: Lattice,
  clearance: ClearanceChecker,
  boxes: readonly OrientedBox[],
  boxMarginM: number,
): Waypoint[] {
  const waypoints: Waypoint[] = [];
  for (const target of lattice.targets) {
    for (let side = 0; side < CELL_FACES; side++) {
      const cell = target - lattice.steps[side];
      const position = spotIn(lattice, clearance, cell);
      if (!position) continue;
      const firstRound = boxes.some((box) => boxContains(box, position, boxMarginM)) ? 0 : OUTSIDE_ROUND;
      waypoints.push({
        id: CELL_FACES * cell + side,
        cell,
        position,
        direction: directionOf(lattice, side),
        firstRound,
      });
    }
  }
  return waypoints;
}

interface Placed {
  readonly position: Vec3;
}

function legCostM({ position: a }: Placed, { position: b }: Placed): number {
  return STOP_COST_M + Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) + Math.abs(a[2] - b[2]);
}

/** Solves the mTSP for some drones, and returns the tour of the one named `self`. Each of them gets the same answer. */
export function ownTour(
  self: string,
  drones: readonly (Placed & { readonly name: string })[],
  waypoints: readonly Waypoint[],
  horizon: number,
): Waypoint[] {
  const starts = drones.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const own = starts.findIndex(({ name }) => name === self);
  const stops = waypoints.toSorted((a, b) => a.id - b.id);
  return greedyMtsp<Placed, Waypoint>(starts, stops, legCostM, { own, horizon });
}
