import { GUIDED, type ObservationOf, type TASKS } from '../../envs/node/index.js';
import type { Random } from '../../src/core/random.js';
import {
  add,
  addScaled,
  distance,
  dot,
  length,
  limit,
  normalize,
  scale,
  subtract,
  vectorAt,
  ZERO,
  type Vec3,
} from '../../src/core/vector.js';

type TeamObservation = ObservationOf<(typeof TASKS)['team-v1']>;

/** Every `guided` `-v1` task has it, but `solo-v1` has no messages. */
export type VoxelObservation = Pick<TeamObservation, 'odometry' | 'gimbal' | 'voxels' | 'mission'> &
  Partial<Pick<TeamObservation, 'messages'>>;

// The layout of the tasks' observations.
const SIDE = 9;
const LEVELS = 3;
const FINEST_CELL_M = 2;
const MESSAGE_WIDTH = 8;
const FAR_M = 100;

/** In sharp depths. */
const STANDOFF = 0.6;
/** Places this near count as one. */
const SAME_PLACE_M = 5;
/** A target is left after this many steps beside it, since it may not be visible at all. */
const STEPS_ON_TARGET = 3;
/** Work within this distance of a teammate's target costs more. */
const CLAIM_M = 12;
/** Work is offered to others from within this distance, where its place is known to a few metres. */
const OFFER_M = 20;
const TRAIL_SPACING_M = 3;
const TRAIL_STEP_S = 1.1;
const RESERVE_S = 3;

/** The centre of each cell of the `voxels` observation, in the heading frame. */
const CELLS = Array.from({ length: LEVELS * SIDE ** 3 }, (_, i): Vec3 => {
  const along = (stride: number): number => (Math.floor(i / stride) % SIDE) - (SIDE - 1) / 2;
  return scale([along(1), along(SIDE), along(SIDE * SIDE)], FINEST_CELL_M << Math.floor(i / SIDE ** 3));
});

const turned = ([x, y, z]: Vec3, sin: number, cos: number): Vec3 => [cos * x - sin * y, sin * x + cos * y, z];
const isAmong = (places: readonly Vec3[], place: Vec3): boolean =>
  places.some((other) => distance(other, place) < SAME_PLACE_M);

/** From the voxels: the cells that need images, and the direction away from the nearest surfaces. */
function survey(voxels: Uint8Array, groundM: number): { pending: Vec3[]; normal: Vec3; nearestM: number } {
  const pending: Vec3[] = [];
  let away = ZERO;
  let nearestM = Infinity;
  for (let i = 0; i < CELLS.length; i++) {
    const cell = CELLS[i];
    if (!voxels[4 * i + 2] || cell[2] < groundM) continue;
    const rangeM = length(cell) || 1;
    const level = Math.floor(i / SIDE ** 3);
    if (level === 0) [away, nearestM] = [addScaled(away, cell, -1 / rangeM ** 3), Math.min(nearestM, rangeM)];
    // What is near is read from a finer level.
    if (!voxels[4 * i + 3] && (level === 0 || rangeM >= (2 * FINEST_CELL_M) << level)) pending.push(cell);
  }
  return { pending, normal: normalize(away), nearestM };
}

/** The work that lies nearest and most ahead, but is neither done nor near a teammate's target. */
function choose(
  cells: readonly Vec3[],
  done: readonly Vec3[],
  claimed: readonly Vec3[],
  standoffM: number,
): Vec3 | null {
  let best: Vec3 | null = null;
  let leastCost = Infinity;
  for (const cell of cells) {
    let cost = Math.max(length(cell), standoffM) * (1.5 - 0.5 * normalize(cell)[0]);
    for (const other of claimed) cost += Math.max(0, CLAIM_M - distance(other, cell));
    if (cost < leastCost && !isAmong(done, cell)) [best, leastCost] = [cell, cost];
  }
  return best;
}

/**
 * `reactive` on the `-v1` tasks' voxels. It flies to the nearest surface that needs images, follows walls that are in
 * its way, and retraces its trail to deliver. Its message holds its target, so that others leave that alone, and
 * other work for those who see none. It remembers places from the station, the one landmark that every drone observes.
 */
export class VoxelScript {
  /** Its own and its teammates' past targets. */
  private readonly done: Vec3[] = [];
  private target = ZERO;
  private stepsOnTarget = 0;
  /** The work that teammates have told it of. */
  private readonly offers: Vec3[] = [];
  private wander: Vec3 | null = null;
  /** The way back to its last link with the station, with the loops cut out. */
  private trail: Vec3[] = [];

  constructor(private readonly random: Random) {}

  /** Takes one step's observation, and returns the action and the message to go with it. */
  act({ odometry, gimbal, voxels, mission, messages }: VoxelObservation): { action: number[]; message: number[] } {
    const [, timeLeft, , linked] = mission.status;
    const [sin, cos] = odometry.subarray(6);
    const toStation = scale(vectorAt(mission.status.subarray(4), 0), FAR_M);
    const placeAt = (offset: Vec3): Vec3 => turned(subtract(offset, toStation), sin, cos);
    const offsetTo = (place: Vec3): Vec3 => add(turned(place, -sin, cos), toStation);
    const standoffM = STANDOFF * 10 * gimbal[5];

    const claimed = this.listen(messages).map(offsetTo);
    const done = this.done.map(offsetTo);
    const { pending, normal, nearestM } = survey(voxels, toStation[2]);
    const work = choose(pending.length > 0 ? pending : this.offers.map(offsetTo), done, claimed, standoffM);
    const box = mission.boxes.mask[0] ? scale(vectorAt(mission.boxes.features, 0), FAR_M) : null;
    const spot = work ?? (box && length(box) > 8 ? box : turned(this.wanderDirection(), -sin, cos));
    const approaching = length(spot) > 2 * standoffM && length(vectorAt(odometry, 1)) > 0.15;
    if (approaching || !isAmong([this.target], placeAt(spot))) [this.target, this.stepsOnTarget] = [placeAt(spot), 0];
    else if (++this.stepsOnTarget % STEPS_ON_TARGET === 0) this.done.push(this.target);

    let goal = scale(addScaled(spot, normalize(subtract(scale(normal, 1.5), normalize(spot))), standoffM), 2);
    if (nearestM < standoffM && length(goal) > 4 && dot(normalize(goal), normal) < -0.3) {
      const along = add(addScaled(goal, normal, -dot(goal, normal)), [-normal[1], normal[0], 0.5]);
      goal = addScaled(scale(normalize(along), GUIDED.GOAL_M), normal, (standoffM - nearestM) / 2);
    }
    this.extendTrail(placeAt(ZERO), linked === 1);
    if (600 * timeLeft < RESERVE_S + this.trail.length * TRAIL_STEP_S) {
      goal = linked ? ZERO : scale(offsetTo(this.trail.at(-2) ?? this.trail[0]), 2);
    }

    // The camera leans towards the surface's normal, which improves the resolution.
    const look = scale(addScaled(spot, normal, -0.5 * length(spot)), 1 / 1.5);
    const spare = pending.filter((cell) => length(cell) < OFFER_M && !isAmong(done, cell));
    const cameraFired = gimbal[4] === 1;
    const said = [cameraFired ? work : null, spare.length > 0 ? this.random.pick(spare) : null];
    return {
      action: [...limit(scale(goal, 1 / GUIDED.GOAL_M), 1), ...limit(scale(look, 1 / GUIDED.SPOT_M), 1)],
      message: said.flatMap((cell) => (cell ? [...limit(scale(placeAt(cell), 1 / FAR_M), 1), 1] : [0, 0, 0, 0])),
    };
  }

  /** Returns the teammates' targets. A message is a target and an offer: each a place, and 1 if there is one. */
  private listen(messages: VoxelObservation['messages']): Vec3[] {
    const targets: Vec3[] = [];
    for (let row = 0; messages && row < messages.mask.length; row++) {
      const heard = messages.features.subarray(row * MESSAGE_WIDTH);
      const [place, offer] = [heard, heard.subarray(4)].map((part) => scale(vectorAt(part, 0), FAR_M));
      if (heard[7] > 0) this.offers.push(offer);
      if (heard[3] <= 0) continue;
      targets.push(place);
      if (!isAmong(this.done, place)) this.done.push(place);
    }
    return targets;
  }

  private wanderDirection(): Vec3 {
    const { random } = this;
    if (!this.wander || random.next() < 0.1)
      this.wander = [20 * random.normal(), 20 * random.normal(), 2 + 4 * random.normal()];
    return this.wander;
  }

  private extendTrail(here: Vec3, linked: boolean): void {
    if (linked) this.trail = [];
    const passed = this.trail.findIndex((place) => distance(place, here) < TRAIL_SPACING_M);
    if (passed >= 0) this.trail.length = passed + 1;
    else this.trail.push(here);
  }
}
