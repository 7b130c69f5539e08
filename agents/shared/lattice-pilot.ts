import type { Navigator } from '../../onboard/autopilot/navigator.js';
import { routeOn, cellHolding, latticeCellCenter, spotIn, type Lattice } from './lattice.js';
import { allowanceS, PointToPointPilot, type FlightProgress } from './point-to-point-pilot.js';

/** How long a drone waits for another to clear its way. */
const WAIT_TIMEOUT_S = 2;
const RETRY_S = 0.5;
/** The next straight is taken up this far before the corner. */
const CORNER_M = 0.8;
/** Enough to skirt what juts in between two cells. */
const DETOUR_NODES = 300;

interface Trip {
  readonly lattice: Lattice;
  readonly goal: number;
  readonly allowPartial: boolean;
  readonly deadlineS: number;
  /** The cells of the present straight that are still ahead. */
  ahead: number[];
  /** The last cell of the present straight. */
  corner: number;
  leg: 'none' | 'straight' | 'last' | 'off-lattice';
  heldSinceS: number | null;
  retryAtS: number;
}

/**
 * Flies from cell to cell, and searches anew at each corner and whenever another drone blocks the way.
 * Where the lattice has no route, it leaves the lattice for any safe way.
 */
export class LatticePilot {
  private readonly directPilot: PointToPointPilot;
  private trip: Trip | null = null;

  constructor(private readonly navigator: Navigator) {
    this.directPilot = new PointToPointPilot(navigator);
  }

  /** The cell that the drone is about to enter. */
  get nextCell(): number | undefined {
    return this.trip?.ahead[0];
  }

  /** See `PointToPointPilot.start` for `allowPartial`. */
  start(lattice: Lattice, goal: number, allowPartial: boolean, timeS: number): void {
    const deadlineS = timeS + allowanceS(this.navigator.position, latticeCellCenter(lattice, goal));
    this.trip = {
      lattice,
      goal,
      allowPartial,
      deadlineS,
      ahead: [],
      corner: goal,
      leg: 'none',
      heldSinceS: null,
      retryAtS: timeS,
    };
  }

  /** Call once a tick, with the cells that other drones close. */
  update(blocked: ReadonlySet<number>, timeS: number): FlightProgress {
    const { trip } = this;
    const progress = trip && timeS < trip.deadlineS ? this.fly(trip, blocked, timeS) : 'failed';
    if (progress !== 'flying') {
      this.trip = null;
      this.navigator.hold();
    }
    return progress;
  }

  private fly(trip: Trip, blocked: ReadonlySet<number>, timeS: number): FlightProgress {
    const { navigator } = this;
    if (trip.leg === 'off-lattice') return this.directPilot.update(timeS);
    let here = cellHolding(trip.lattice, navigator.position);
    if (trip.leg !== 'none') {
      if (navigator.state === 'failed') return this.leaveLattice(trip, timeS);
      if (navigator.state === 'arrived' && trip.leg === 'last') return 'arrived';
      trip.ahead.splice(0, trip.ahead.indexOf(here) + 1);
      // A spot may lie at the very edge of its cell, so the drone can be at the corner and not yet in that cell.
      if (trip.leg === 'straight' && navigator.remainingM <= CORNER_M) here = trip.corner;
      else if (navigator.state === 'flying' && !blocked.has(trip.ahead[0])) return 'flying';
    }
    if (timeS < trip.retryAtS) return 'flying';
    return here < 0 ? this.leaveLattice(trip, timeS) : this.search(trip, here, blocked, timeS);
  }

  private search(trip: Trip, here: number, blocked: ReadonlySet<number>, timeS: number): FlightProgress {
    const { lattice, goal } = trip;
    const { clearance } = this.navigator;
    if (here === goal) return this.takeStraight(trip, [goal], timeS);
    if (blocked.has(goal)) return this.wait(trip, timeS) ? 'flying' : 'failed';
    let hindered = false;
    const route = routeOn(lattice, here, goal, (cell) => {
      hindered ||= blocked.has(cell);
      return !blocked.has(cell) && spotIn(lattice, clearance, cell) !== null;
    });
    if (route.at(-1) === goal || (trip.allowPartial && route.length > 0)) {
      const turn = route.findIndex((cell, i) => cell - (route[i - 1] ?? here) !== route[0] - here);
      return this.takeStraight(trip, turn < 0 ? route : route.slice(0, turn), timeS);
    }
    return hindered && this.wait(trip, timeS) ? 'flying' : this.leaveLattice(trip, timeS);
  }

  private takeStraight(trip: Trip, cells: number[], timeS: number): FlightProgress {
    const { navigator } = this;
    const end = cells[cells.length - 1];
    const spot = spotIn(trip.lattice, navigator.clearance, end);
    const path = spot && navigator.plan(spot, { maxNodes: DETOUR_NODES });
    if (!path?.complete) return this.leaveLattice(trip, timeS);
    navigator.follow(path);
    trip.ahead = cells;
    trip.corner = end;
    trip.leg = end === trip.goal ? 'last' : 'straight';
    trip.heldSinceS = null;
    return 'flying';
  }

  /** Holds position for another drone. Returns false after `WAIT_TIMEOUT_S`. */
  private wait(trip: Trip, timeS: number): boolean {
    this.navigator.hold();
    trip.ahead = [];
    trip.leg = 'none';
    trip.retryAtS = timeS + RETRY_S;
    trip.heldSinceS ??= timeS;
    return timeS - trip.heldSinceS < WAIT_TIMEOUT_S;
  }

  private leaveLattice(trip: Trip, timeS: number): FlightProgress {
    const { lattice, goal, allowPartial } = trip;
    trip.ahead = [];
    trip.leg = 'off-lattice';
    this.directPilot.start(
      spotIn(lattice, this.navigator.clearance, goal) ?? latticeCellCenter(lattice, goal),
      allowPartial,
      timeS,
    );
    return this.directPilot.update(timeS);
  }
}
