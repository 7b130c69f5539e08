import type { ClearanceChecker } from '../../onboard/control/clearance.js';
import { boxContains, boundsOf, boxCorners, boxToWorld, type OrientedBox } from '../../src/core/box.js';
import { distance, lerp, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { lengthwise, worldToBox } from '../shared/boxes.js';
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

/** The smallest upright cuboid above the ground that holds the boxes and the starts. */
export function operationalVolume({ boxes, fleet }: Briefing): OrientedBox {
  const { min, max } = boundsOf([...boxes.flatMap(boxCorners), ...fleet.map(({ start }) => start)]);
  const floor: Vec3 = [min[0], min[1], Math.max(0, min[2])];
  return { center: lerp(floor, max, 0.5), size: subtract(max, floor), axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]] }; // prettier-ignore
}

/**
 * The mapping pass of each drone, in fleet order. The volume is cut into lanes along its longest axis, and each
 * explorer flies the lane on its own side from the nearer end. If the volume is wider than the range of its LiDAR,
 * a lone explorer flies out on one lane and back on another.
 */
export function mappingPasses(briefing: Briefing): Vec3[][] {
  const volume = lengthwise(operationalVolume(briefing));
  const [, widthM, lengthM] = volume.size;
  const explorers = briefing.fleet
    .filter(({ lidar }) => lidar)
    .sort((a, b) => worldToBox(volume, a.start)[1] - worldToBox(volume, b.start)[1]);
  const lanes = explorers.length === 1 && widthM > (explorers[0].lidar?.maxRangeM ?? 0) ? 2 : explorers.length;
  const laneFrom = (start: Vec3, lane: number): Vec3[] => {
    const across = ((lane + 0.5) / lanes - 0.5) * widthM;
    const ends = [-0.5, 0.5].map((share) => boxToWorld(volume, [0, across, share * lengthM]));
    return ends.sort((a, b) => distance(a, start) - distance(b, start));
  };
  return briefing.fleet.map((drone) => {
    if (!drone.lidar) return [];
    if (lanes === explorers.length) return laneFrom(drone.start, explorers.indexOf(drone));
    const near = worldToBox(volume, drone.start)[1] < 0 ? 0 : 1;
    const out = laneFrom(drone.start, near);
    return [...out, ...laneFrom(out[1], 1 - near)];
  });
}
