import {
  add,
  addScaled,
  cross,
  distance,
  dot,
  isSame,
  length,
  limit,
  normalize,
  scale,
  subtract,
  vec,
  Vec,
  withZ,
  zero,
  zOf,
} from '../../../src/core/kernel/vector';
import { Briefing } from '../../core/kernel/briefing';
import { stoppableMps } from '../../core/limits';

/** Kept between the hulls of two drones. */
const SEPARATION_M = 0.9;
/** A link flickers behind a lattice, so a neighbour is remembered for a while. */
const MEMORY_S = 1.5;
const LOOKAHEAD_S = 2.5;
const FAR_M: f64 = 25;
/** A drone climbs this far blind, straight up from its start. */
const TAKEOFF_HEIGHT_M = 0.9;

export function hasTakenOff(briefing: Briefing, position: Vec): bool {
  return zOf(position) > briefing.spec.start.z + 0.8 * TAKEOFF_HEIGHT_M;
}

class TrackedNeighbor {
  velocity: Vec = zero();
  seenAtS: f64 = 0;

  constructor(
    public position: Vec,
    readonly index: i32,
    /** The sum of both radii. */
    readonly touchM: f64,
  ) {}

  /** How soon two drones would be nearest to each other. */
  nearestInS(velocity: Vec, offset: Vec): f64 {
    const closing = subtract(velocity, this.velocity);
    const squared = dot(closing, closing);
    return squared > 0 ? max(0, dot(offset, closing) / squared) : 0;
  }

  /** How near they would pass, as a vector from this drone to the other. */
  miss(velocity: Vec, offset: Vec, inS: f64): Vec {
    return addScaled(offset, subtract(velocity, this.velocity), -inS);
  }

  /** Widens a near miss early. Head-on, both turn right. */
  sidestep(velocity: Vec, offset: Vec): Vec {
    const inS = this.nearestInS(velocity, offset);
    if (inS == 0 || inS > LOOKAHEAD_S) return velocity;
    const miss = this.miss(velocity, offset, inS);
    const lackM = this.touchM + SEPARATION_M + 0.5 - length(miss);
    if (lackM <= 0) return velocity;
    const right = add(cross(offset, vec(0, 0, 1)), vec(0.1 * zOf(offset), 0, 0));
    return addScaled(velocity, normalize(length(miss) > 0.2 ? f32x4.neg(miss) : right), min(2, lackM / max(inS, 0.5)));
  }

  limitClosing(velocity: Vec, offset: Vec, delayS: f64): Vec {
    const apartM = length(offset);
    const toward = apartM > 0 ? scale(offset, 1 / apartM) : vec(0, 0, 1);
    const gapM = apartM - this.touchM - SEPARATION_M;
    const stoppable = gapM > 0 ? stoppableMps(gapM, delayS) : 1.5 * gapM;
    const excess = dot(velocity, toward) - stoppable - 0.5 * max(0, dot(this.velocity, toward));
    if (excess <= 0) return velocity;
    // Far from a collision course there is no need to slow down.
    const missM = length(this.miss(velocity, offset, this.nearestInS(velocity, offset)));
    return gapM > 0 && missM > this.touchM + SEPARATION_M + 0.4 * gapM + 1
      ? velocity
      : addScaled(velocity, toward, -excess);
  }
}

/**
 * Reciprocal collision avoidance, in the manner of velocity obstacles: it steers away from a predicted close approach,
 * and limits the closing speed so that each drone can stop within its half of the gap. That is safe when both follow it
 * or one stands still.
 */
export class CollisionAvoidance {
  private readonly all: TrackedNeighbor[] = [];
  /** Those that are still remembered. */
  private readonly contacts: TrackedNeighbor[] = [];
  private timeS: f64 = 0;

  constructor(private readonly briefing: Briefing) {
    const fleet = briefing.roster.fleet;
    for (let i = 0; i < fleet.length; i++) {
      if (i == briefing.port.index) continue;
      this.all.push(
        new TrackedNeighbor(fleet[i].start.rounded, i, briefing.spec.flight.radiusM + fleet[i].flight.radiusM),
      );
    }
  }

  /** Each drone runs `delayS` behind the place from which it plans, so neighbours are moved on by that time. */
  update(): void {
    const percept = this.briefing.percept;
    this.timeS = percept.timeS;
    this.contacts.length = 0;
    for (let i = 0; i < this.all.length; i++) {
      const contact = this.all[i];
      const odometry = percept.odometryOf(contact.index);
      if (odometry) {
        contact.velocity = odometry.velocity;
        contact.position = addScaled(odometry.position, contact.velocity, this.briefing.envelope.delayS);
        contact.seenAtS = percept.timeS;
      }
      if (percept.timeS - contact.seenAtS <= MEMORY_S) this.contacts.push(contact);
    }
  }

  /** The least distance between this drone's hull and another's. */
  gapM(position: Vec): f64 {
    let gap: f64 = Infinity;
    for (let i = 0; i < this.contacts.length; i++)
      gap = min(gap, distance(position, this.contacts[i].position) - this.contacts[i].touchM);
    return gap;
  }

  /** Whether a velocity closes on no neighbour faster than is safe. */
  allows(position: Vec, velocity: Vec): bool {
    for (let i = 0; i < this.contacts.length; i++) {
      const contact = this.contacts[i];
      if (
        !isSame(
          contact.limitClosing(velocity, subtract(contact.position, position), this.briefing.envelope.delayS),
          velocity,
        )
      )
        return false;
    }
    return true;
  }

  /** The velocity nearest to the wanted one that passes every neighbour safely. */
  avoid(position: Vec, wanted: Vec): Vec {
    let velocity = wanted;
    // A second pass restores a limit that a later neighbour's correction broke.
    for (let pass = 0; pass < 2; pass++) {
      for (let i = 0; i < this.contacts.length; i++) {
        const contact = this.contacts[i];
        if (distance(position, contact.position) > FAR_M) continue;
        const offset = subtract(addScaled(contact.position, contact.velocity, this.timeS - contact.seenAtS), position);
        if (pass == 0) velocity = contact.sidestep(velocity, offset);
        velocity = contact.limitClosing(velocity, offset, this.briefing.envelope.delayS);
      }
      if (isSame(velocity, wanted)) break;
    }
    return velocity;
  }

  /** The velocity of a take-off. Drones that start very near each other slide apart before they rise. */
  takeOffVelocity(position: Vec): Vec {
    const slides = this.gapM(position) <= 0.25;
    const climbMps = 2.5 * (this.briefing.spec.start.z + (slides ? 0.2 : TAKEOFF_HEIGHT_M) - zOf(position));
    return withZ(slides ? limit(this.avoid(position, zero()), 0.6) : zero(), climbMps);
  }
}
