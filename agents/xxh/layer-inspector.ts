import { addScaled, distance, dot, type Vec3 } from '../../src/core/vector.js';
import type { Aim, GimbalServo } from '../../onboard/control/gimbal-servo.js';
import type { Navigator } from '../../onboard/autopilot/navigator.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { LatticePilot } from '../shared/lattice-pilot.js';
import { directionOf, type Lattice } from '../shared/lattice.js';
import { cheapest } from '../shared/tours.js';
import { headingFor } from '../shared/baseline-drone.js';
import { sidesToInspect, viewpointsIn } from './layers.js';

/** So far that the camera holds a direction, and tracks no point. */
const FAR_M = 1000;
/** How long the camera rests on each face. */
const HOLD_S = 0.3;
/** Viewpoints within this many voxels of one that cannot be reached are given up with it. */
const EXCLUSION_VOXELS = 1.5;

interface Stop {
  readonly spot: Vec3;
  /** The directions of the occupied neighbours still to photograph, the present one first. */
  readonly looks: Vec3[];
  arrivedAtS: number | null;
  steadyAtS: number | null;
}

/** Turns the gimbal, with the body's help, along a unit direction. */
export function lookAlong(direction: Vec3, percept: Percept, servo: GimbalServo): Aim {
  const { position, yawRad } = percept.odometry;
  const headingRad = headingFor(direction, yawRad + percept.gimbal.yawRad);
  const level = Math.max(0.1, Math.hypot(direction[0], direction[1]));
  const along: Vec3 = [level * Math.cos(headingRad), level * Math.sin(headingRad), direction[2]];
  return servo.aimAt(addScaled(position, along, FAR_M));
}

/** Inspects a section, layer after layer. Going always to the nearest viewpoint takes a drone round each contour. */
export class LayerInspector {
  /** Null between stops. */
  aim: Aim | null = null;
  private layers: number[] = [];
  private readonly done = new Set<number>();
  private stop: Stop | null = null;
  private lastLook: Vec3 = [1, 0, 0];

  constructor(
    private readonly servo: GimbalServo,
    private readonly navigator: Navigator,
    private readonly pilot: LatticePilot,
    private readonly maxStopS: number,
  ) {}

  start(layers: number[]): void {
    this.layers = layers;
    this.done.clear();
  }

  /** Call once a tick. Returns false when the section is finished. */
  update(lattice: Lattice, blocked: ReadonlySet<number>, percept: Percept): boolean {
    const { timeS } = percept;
    const stop = (this.stop ??= this.startNextLeg(lattice, timeS));
    this.aim = stop && lookAlong(stop.looks[0], percept, this.servo);
    if (!stop) return false;
    if (stop.arrivedAtS === null) {
      const progress = this.pilot.update(blocked, timeS);
      if (progress === 'arrived') stop.arrivedAtS = timeS;
      if (progress === 'failed') this.giveUp(lattice, stop.spot);
      return true;
    }
    if (this.aim?.steady) stop.steadyAtS ??= timeS;
    if (timeS - (stop.steadyAtS ?? timeS) >= HOLD_S) {
      this.lastLook = stop.looks.splice(0, 1)[0];
      stop.steadyAtS = null;
    }
    if (stop.looks.length === 0 || timeS - stop.arrivedAtS >= this.maxStopS) this.stop = null;
    return true;
  }

  private startNextLeg(lattice: Lattice, timeS: number): Stop | null {
    const { position, clearance } = this.navigator;
    for (; this.layers.length > 0; this.layers.shift()) {
      const next = cheapest(viewpointsIn(lattice, clearance, this.layers[0]), ([cell, spot]) =>
        this.done.has(cell) ? Infinity : distance(position, spot),
      );
      if (!next) continue;
      const [cell, spot] = next;
      this.done.add(cell);
      this.pilot.start(lattice, cell, false, timeS);
      const looks = sidesToInspect(lattice, cell)
        .map((side) => directionOf(lattice, side))
        .sort((a, b) => dot(b, this.lastLook) - dot(a, this.lastLook));
      return { spot, looks, arrivedAtS: null, steadyAtS: null };
    }
    return null;
  }

  private giveUp(lattice: Lattice, unreachable: Vec3): void {
    for (const [cell, spot] of viewpointsIn(lattice, this.navigator.clearance, this.layers[0])) {
      if (distance(spot, unreachable) <= EXCLUSION_VOXELS * lattice.grid.cellM) this.done.add(cell);
    }
    this.stop = null;
  }
}
