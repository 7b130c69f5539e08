import {
  add,
  addScaled,
  cross,
  distance,
  dot,
  length,
  limit,
  normalize,
  scale,
  subtract,
  ZERO,
  type Vec3,
} from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';

/** Kept between the hulls of two drones. */
const SEPARATION_M = 0.9;
/** The deceleration that each of two drones counts on to stop within its half of the gap. */
const BRAKING_MPS2 = 4;
const REACTION_S = 0.35;
/** A link flickers behind a lattice, so a neighbour is remembered for a while. */
const MEMORY_S = 1.5;
const LOOKAHEAD_S = 2.5;

/** The speed at which each of two drones can close on the other, with a gap between them and a further delay. */
export function stoppableMps(gapM: number, delayS: number): number {
  const lag = BRAKING_MPS2 * (REACTION_S + delayS);
  return Math.sqrt(lag * lag + BRAKING_MPS2 * Math.max(0, gapM)) - lag;
}

interface TrackedNeighbor {
  /** The sum of both radii. */
  readonly touchM: number;
  position: Vec3;
  velocity: Vec3;
  seenAtS: number;
}

/**
 * Reciprocal collision avoidance, in the manner of velocity obstacles: it steers away from a predicted close approach,
 * and limits the closing speed so that each drone can stop within its half of the gap. That is safe when both follow it
 * or one stands still.
 */
export class CollisionAvoidance {
  private readonly contacts = new Map<string, TrackedNeighbor>();
  private timeS = 0;

  /** Each drone runs `delayS` behind the place from which it plans, so neighbours are moved on by that time. */
  constructor(
    briefing: Briefing,
    private readonly delayS: number,
  ) {
    const { radiusM } = ownSpec(briefing).flight;
    for (const { name, flight, start } of briefing.fleet) {
      if (name === briefing.self) continue;
      this.contacts.set(name, { touchM: radiusM + flight.radiusM, position: start, velocity: [0, 0, 0], seenAtS: 0 });
    }
  }

  update({ neighbors, timeS }: Percept): void {
    this.timeS = timeS;
    for (const { name, odometry } of neighbors) {
      const contact = this.contacts.get(name);
      if (!contact) continue;
      contact.position = addScaled(odometry.position, odometry.velocity, this.delayS);
      contact.velocity = odometry.velocity;
      contact.seenAtS = timeS;
    }
  }

  /** The least distance between this drone's hull and another's. */
  gapM(position: Vec3): number {
    let gap = Infinity;
    for (const contact of this.contacts.values()) {
      if (this.timeS - contact.seenAtS > MEMORY_S) continue;
      gap = Math.min(gap, distance(position, contact.position) - contact.touchM);
    }
    return gap;
  }

  /** Whether a velocity closes on no neighbour faster than is safe. */
  allows(position: Vec3, velocity: Vec3): boolean {
    return [...this.contacts.values()].every(
      (contact) =>
        this.timeS - contact.seenAtS > MEMORY_S ||
        limitClosing(velocity, subtract(contact.position, position), contact, this.delayS) === velocity,
    );
  }

  /** The velocity nearest to the wanted one that passes every neighbour safely. */
  avoid(position: Vec3, wanted: Vec3): Vec3 {
    let velocity = wanted;
    // A second pass restores a limit that a later neighbour's correction broke.
    for (let pass = 0; pass < 2; pass++) {
      for (const contact of this.contacts.values()) {
        const ageS = this.timeS - contact.seenAtS;
        if (ageS > MEMORY_S || distance(position, contact.position) > 25) continue;
        const offset = subtract(addScaled(contact.position, contact.velocity, ageS), position);
        if (pass === 0) velocity = sidestep(velocity, offset, contact);
        velocity = limitClosing(velocity, offset, contact, this.delayS);
      }
      if (velocity === wanted) break;
    }
    return velocity;
  }
}

/** How near two drones would pass, as a vector from this one to the other, and how soon. */
function closestApproach(velocity: Vec3, offset: Vec3, contact: TrackedNeighbor): { miss: Vec3; inS: number } {
  const closing = subtract(velocity, contact.velocity);
  const inS = Math.max(0, dot(offset, closing) / (dot(closing, closing) || 1));
  return { miss: addScaled(offset, closing, -inS), inS };
}

/** Widens a near miss early. Head-on, both turn right. */
function sidestep(velocity: Vec3, offset: Vec3, contact: TrackedNeighbor): Vec3 {
  const { miss, inS } = closestApproach(velocity, offset, contact);
  const lackM = contact.touchM + SEPARATION_M + 0.5 - length(miss);
  if (inS === 0 || inS > LOOKAHEAD_S || lackM <= 0) return velocity;
  const right = add(cross(offset, [0, 0, 1]), [0.1 * offset[2], 0, 0]);
  const away = normalize(length(miss) > 0.2 ? scale(miss, -1) : right);
  return addScaled(velocity, away, Math.min(2, lackM / Math.max(inS, 0.5)));
}

function limitClosing(velocity: Vec3, offset: Vec3, contact: TrackedNeighbor, delayS: number): Vec3 {
  const toward = length(offset) > 0 ? normalize(offset) : ([0, 0, 1] as const);
  const gapM = length(offset) - contact.touchM - SEPARATION_M;
  const stoppable = gapM > 0 ? stoppableMps(gapM, delayS) : 1.5 * gapM;
  const excess = dot(velocity, toward) - stoppable - 0.5 * Math.max(0, dot(contact.velocity, toward));
  if (excess <= 0) return velocity;
  // Far from a collision course there is no need to slow down.
  const wide = length(closestApproach(velocity, offset, contact).miss) > contact.touchM + SEPARATION_M + 0.4 * gapM + 1;
  return wide && gapM > 0 ? velocity : addScaled(velocity, toward, -excess);
}

/** A drone climbs this far blind, straight up from its start. */
const TAKEOFF_HEIGHT_M = 0.9;

export const hasTakenOff = (start: Vec3, position: Vec3): boolean => position[2] > start[2] + 0.8 * TAKEOFF_HEIGHT_M;

/** The velocity of a take-off. Drones that start very near each other slide apart before they rise. */
export function takeOffVelocity(start: Vec3, position: Vec3, avoidance: CollisionAvoidance): Vec3 {
  const heightM = avoidance.gapM(position) > 0.25 ? TAKEOFF_HEIGHT_M : 0.2;
  const [x, y] = limit(avoidance.avoid(position, ZERO), 0.6);
  const slides = heightM < TAKEOFF_HEIGHT_M;
  return [slides ? x : 0, slides ? y : 0, 2.5 * (start[2] + heightM - position[2])];
}
