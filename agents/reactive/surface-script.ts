import {
  GUIDED,
  readObservation,
  type Destination,
  type Reading,
  type SurfaceObservation,
} from '../../envs/node/index.js';
import type { Random } from '../../src/core/random.js';
import { clamp, wrapAngle } from '../../src/core/scalar.js';
import {
  addScaled,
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
import { wayTo } from '../guided/steering.js';
import { densityOf, gainFrom, gainOf, scoreFrom, viewpointOf, workOf, type Work } from '../guided/work.js';
import { fitted, Offers } from './offers.js';
import { StationFrame } from '../guided/station-frame.js';

/** A step's images are taken about this long after its start. The camera turns for free during most of that. */
const LEAD_S = 0.35;
/** The cosine of the angle from the camera's axis within which a surface is in the frame. */
const IN_FRAME = 0.82;
const CRUISE_MPS = 5;
/** A place to which the map holds no way counts as this much further. */
const NO_WAY_M = 100;
const DWELL_S = 1.5;
/** Places this near count as one. */
const SAME_PLACE_M = 5;
/** A surface is left after this time beside it, since it may not be visible at all. */
const PATIENCE_S = 4;
/** What mapping a surface is worth, against photographing it. */
const MAPPING_SHARE = 0.5;
const RESERVE_S = 2.5;

/** A place to fly to, the score that it promises, and the way to look from there. */
interface Goal extends Destination {
  readonly value: number;
  readonly look: Vec3;
}

/** The time that the camera takes to turn to a unit direction. */
function turnS({ camera }: Reading, look: Vec3): number {
  const azimuthRad = Math.abs(wrapAngle(Math.atan2(look[1], look[0]) - camera.azimuthRad));
  return Math.max(azimuthRad / 2.2, Math.abs(Math.asin(-look[2]) - camera.pitchRad));
}

/** The spot whose image adds most for the time that the camera takes to turn to it. */
function chooseSpot(now: Reading, work: readonly Work[]): Vec3 | undefined {
  const from = scale(now.velocity, LEAD_S);
  const subjects = work
    .map((each) => ({
      surface: each.surface,
      way: normalize(subtract(each.surface.offset, from)),
      gain: each.inSight * gainOf(each, scoreFrom(each.surface, from, now.sharpDepthM)),
    }))
    .filter(({ gain }) => gain > 0);
  let best: { spot?: Vec3; rate: number } = { rate: 0 };
  for (const { way, surface } of subjects) {
    // Leaning towards the normal improves the resolution.
    const look = normalize(addScaled(way, surface.normal, -0.6));
    const gain = subjects.reduce((sum, other) => sum + (dot(other.way, look) > IN_FRAME ? other.gain : 0), 0);
    const rate = gain / (0.25 + Math.max(0, turnS(now, look) - 0.3));
    if (rate > best.rate) best = { spot: addScaled(from, look, distance(surface.offset, from)), rate };
  }
  return best.spot;
}

/** Viewpoints in front of the surfaces. An explorer also has frontiers, and photographers that are shut in. */
function goalsOf(now: Reading, work: readonly Work[], density: number): Goal[] {
  const { sharpDepthM, explorer, timeLeftS } = now;
  const goals: Goal[] = [];
  const inSight = work.filter(({ surface }) => surface.visibility === 1 && surface.spentS < PATIENCE_S);
  for (const { surface } of now.camera.fired ? work : []) {
    if (surface.room === 0) continue;
    const viewpoint = viewpointOf(surface, now);
    const { offset } = viewpoint;
    const unclaimed = clamp(surface.teammateM / (2.5 * sharpDepthM), 0.4, 1);
    // What is hidden from here is hidden from a place nearby too.
    const value = gainFrom(length(offset) < SAME_PLACE_M ? inSight : work, offset, sharpDepthM);
    goals.push({ ...viewpoint, value: unclaimed * value, look: scale(surface.normal, -1) });
  }
  const mapping = MAPPING_SHARE * density * clamp(timeLeftS / 25 - 0.4, 0.01, 1);
  for (const frontier of now.frontiers) {
    const { offset, areaM2 } = frontier;
    goals.push({ ...frontier, value: mapping * areaM2 * Math.min(1, length(offset) / 12), look: normalize(offset) });
  }
  for (const mate of now.teammates) {
    const { offset, stranded, explorer: maps } = mate;
    const value = explorer
      ? 100 * Number(stranded && timeLeftS > 30 && (mate.ageS > 2 || now.elapsedS > 10))
      : 0.01 * Number(maps);
    if (length(offset) > 7) goals.push({ ...mate, value, look: normalize(offset) });
  }
  return goals;
}

/**
 * `reactive` on the `-v2` tasks' observation. Each step it flies for the goal with the most gain a second, aims at the
 * best image in reach, and follows `home` when time runs short. It remembers only its goal, and those that it gave up.
 */
export class SurfaceScript {
  private readonly offers: Offers;
  private goal = ZERO;
  private nearestM = Infinity;
  private stepsStuck = 0;
  private givenUp: Vec3[] = [];

  constructor(random: Random) {
    this.offers = new Offers(random);
  }

  act(observation: SurfaceObservation): { action: number[]; message: number[] } {
    const now = readObservation(observation);
    const frame = new StationFrame(now.station, now.yaw.sin, now.yaw.cos);
    const blind = !now.explorer && now.surfaces.length === 0;
    const density = densityOf(now.surfaces);
    const work = workOf(blind ? this.offers.hear(observation.messages, now, frame) : now.surfaces, density);
    const goal = this.chooseGoal(now, goalsOf(now, work, density), frame);
    const due = now.timeLeftS < RESERVE_S + 1.15 * now.home.travelS;
    const way = !due ? scale(wayTo(now, goal), 1.5) : scale(now.home.waypoint, 2);
    const spot = chooseSpot(now, work) ?? scale(goal.look, GUIDED.SPOT_M);
    return {
      action: [...limit(scale(way, 1 / GUIDED.GOAL_M), 1), ...limit(scale(spot, 1 / GUIDED.SPOT_M), 1)],
      message: fitted(this.offers.tell(now, blind ? [] : work, frame), observation.messages),
    };
  }

  private chooseGoal(now: Reading, goals: readonly Goal[], frame: StationFrame): Goal {
    const [kept, ...givenUp] = [this.goal, ...this.givenUp].map((place) => frame.offsetOf(place));
    const coasting = scale(now.velocity, 0.5);
    let best: Goal = { offset: now.boxes.at(0) ?? ZERO, waypoint: ZERO, pathM: 0, value: 0, look: [1, 0, 0] };
    let bestRate = 0;
    for (const goal of goals) {
      const detourM = goal.pathM > 0 ? goal.pathM - length(goal.offset) : NO_WAY_M;
      const travelS = (distance(goal.offset, coasting) + detourM) / CRUISE_MPS + 0.5 * turnS(now, goal.look);
      const rate = ((distance(goal.offset, kept) < SAME_PLACE_M ? 1.3 : 1) * goal.value) / (DWELL_S + travelS);
      if (rate > bestRate && givenUp.every((place) => distance(place, goal.offset) > SAME_PLACE_M))
        [best, bestRate] = [goal, rate];
    }
    // A goal to which the drone has come no nearer for eight steps is given up.
    const rangeM = length(best.offset);
    this.goal = frame.placeOf(best.offset);
    if (distance(best.offset, kept) > SAME_PLACE_M || rangeM < this.nearestM - 1)
      [this.nearestM, this.stepsStuck] = [rangeM, 0];
    else if (++this.stepsStuck % 8 === 0) this.givenUp = [this.goal, ...this.givenUp.slice(0, 11)];
    return best;
  }
}
