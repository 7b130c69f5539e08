import { clamp, wrapAngle } from '../../src/core/scalar.js';
import { addScaled, distance, dot, lerp, normalize, scale, subtract, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import { bearingOf, cameraBearing, type Bearing } from '../map/camera-model.js';
import type { CameraPlanner } from './camera-planner.js';
import type { ViewGain } from '../map/gain-estimator.js';
import { PlannedCoverage } from './coverage.js';
import { CLAIM_S } from '../core/limits.js';
import type { ShotSearch } from './shot-search.js';
import { POINT } from '../map/constants.js';
import type { TargetTable } from '../map/targets.js';
import { cellCenter } from '../core/grid.js';
import type { Navigator } from './navigator.js';
import type { ReturnPlanner } from './return-planner.js';
import type { WorldModel } from '../team/world-model.js';
import { DWELL_S, gainRate, type Candidate, type Goal } from './candidate.js';
import type { GoalProposer } from './goal-proposer.js';

/**
 * The names of the columns of `Candidate.features`, in order. Gains are logarithms, in patches of surface, so that they
 * do not depend on how dense a scene's points are.
 *
 * - `gain`, `gainInOneImage`, `focus`: what is to be won there with the camera turned every way; in one image; how much
 *   it all lies one way.
 * - `pointShare`, `reshootShare`, `revisitShare`: the share of that on detected points; on those with a score above
 *   0.6; on patches searched before.
 * - `unclaimedGain`, `gainOnTheWay`: the gain less that at teammates' goals; the same at half way.
 * - `mappingGain`, `explore`, `meet`: what the LiDAR would add; whether it is a frontier, or a way to a teammate.
 * - `gainAround`, `gainInRegion`, `gainAfterwards`: what is left within about 12 m and 20 m; the best rate of a
 *   candidate after this one.
 * - `travelTime`, `direct`, `climb`, `alongVelocity`: the flight there.
 * - `tight`, `height`, `outward`: whether there is little room; the height; how much farther from the centre of the
 *   work left it is.
 * - `viewPitch`, `viewAhead`: the pitch of its main view, and the cosine of that view's angle to the flight.
 * - `cameraTurn`, `cameraPitch`, `slewLag`: the camera's turn to its main view, and how much longer that takes than the
 *   flight.
 * - `rate`, `rateBehindBest`: gain a second, by which `greedy` chooses; the same against the best candidate's.
 * - `teammateDistance`, `teammateGoalDistance`, `teammateLead`: the nearest teammate and goal; how much nearer that
 *   teammate is.
 * - `timeToSpare`: the time left after flying there and home.
 * - `gainHere`, `workLeft`: the same in every row: the gain where the drone is; all known gain for each drone-second
 *   left.
 */
export const CANDIDATE_FEATURE_NAMES = [
  'gain',
  'unclaimedGain',
  'gainOnTheWay',
  'mappingGain',
  'gainInOneImage',
  'focus',
  'pointShare',
  'reshootShare',
  'revisitShare',
  'gainAround',
  'gainInRegion',
  'gainAfterwards',
  'travelTime',
  'slewLag',
  'direct',
  'tight',
  'rate',
  'rateBehindBest',
  'teammateDistance',
  'teammateGoalDistance',
  'teammateLead',
  'alongVelocity',
  'cameraTurn',
  'cameraPitch',
  'viewPitch',
  'viewAhead',
  'climb',
  'height',
  'outward',
  'timeToSpare',
  'explore',
  'meet',
  'gainHere',
  'workLeft',
] as const;
export const CANDIDATE_FEATURES = CANDIDATE_FEATURE_NAMES.length;
/** Every feature lies within plus and minus this. */
const CANDIDATE_FEATURE_LIMIT = 3;

const FAR_M = 60;

/** The parts of an autopilot from which features are computed. */
export interface FeatureSources {
  readonly world: WorldModel;
  readonly goals: GoalProposer;
  readonly navigator: Navigator;
  readonly returnPlanner: ReturnPlanner;
  readonly cameraPlanner: CameraPlanner;
}

/** Scratch space, empty between calls. */
const coverage = new PlannedCoverage();

/** The value left in the blocks near a place, and in a wider region. */
function surroundings({ world, goals }: FeatureSources, position: Vec3): { around: number; region: number } {
  const { targets } = world;
  let around = 0;
  let region = 0;
  const { blocks } = targets;
  for (let i = 0; i < blocks.length; i++) {
    const blocksAway = targets.blockDistanceM(i, position) / targets.grid.cellM;
    if (blocksAway >= 3.2) continue;
    const reachableValue = goals.sampler.reachableValue(blocks[i]);
    around += reachableValue * clamp(2 - blocksAway, 0, 1);
    region += reachableValue * clamp(3.2 - blocksAway, 0, 1);
  }
  return { around, region };
}

/** All the value that is known to be left, and its centre. */
function workOf({ world: { targets }, goals, navigator }: FeatureSources): { value: number; center: Vec3 } {
  let value = 0;
  let moment = ZERO;
  for (const block of targets.blocks) {
    const reachableValue = goals.sampler.reachableValue(block);
    if (reachableValue === 0) continue;
    value += reachableValue;
    moment = addScaled(moment, cellCenter(targets.grid, block), reachableValue);
  }
  return { value, center: value > 0 ? scale(moment, 1 / value) : navigator.position };
}

/** The gain of the first image at a goal. */
function gainAlong(search: ShotSearch, { viewGain, position }: Goal, look: Bearing): number {
  return search.gainsOf(viewGain, position, look).reduce((sum, gain) => sum + Math.max(0, gain), 0);
}

/** The best gain per second of any goal that could follow this one. */
function rateAfterwards(goal: Goal, all: readonly Goal[], speedMps: number): number {
  const mark = coverage.mark;
  coverage.add(goal.viewGain);
  let best = 0;
  for (const next of all) {
    const costS = DWELL_S + distance(goal.position, next.position) / speedMps;
    if (next.viewGain.total / costS > best) best = Math.max(best, coverage.marginal(next.viewGain) / costS);
  }
  coverage.rewind(mark);
  return best;
}

/** Computes the features of the `chosen` goals, for a learned policy. `all` is every goal that was proposed. */
export function describeCandidates(
  pilot: FeatureSources,
  percept: Percept,
  chosen: readonly Goal[],
  all: readonly Goal[],
): Candidate[] {
  const { world, goals, navigator, returnPlanner } = pilot;
  const { position, velocity, yawRad } = percept.odometry;
  const { pointsPerPatch } = world.targets;
  const mates = world.mates.filter((mate) => percept.timeS - mate.heardAtS < CLAIM_S);
  const amount = (gain: number): number => Math.log(gain / pointsPerPatch + 0.05) / 3;
  const nearest = (places: Vec3[], to: Vec3): number => Math.min(FAR_M, ...places.map((place) => distance(place, to)));
  const matePositions = mates.map((mate) => mate.position);
  const mateGoals = mates.map((mate) => mate.status.goal);
  const bestRate = Math.max(...chosen.map(gainRate));
  const work = workOf(pilot);
  const gainHere = amount(goals.viewGainAt(position).total);
  const workLeft = amount(work.value / (percept.timeLeftS + DWELL_S) / world.briefing.fleet.length);
  for (const goal of mateGoals) coverage.add(goals.viewGainAt(goal));
  const candidates = chosen.map((goal) => {
    const { viewGain, travelS, kind } = goal;
    const lengthM = distance(position, goal.position);
    const look = bearingOf(subtract(goal.lookAt, goal.position));
    const { around, region } = surroundings(pilot, goal.position);
    const passing = goal.direct && lengthM > 4 ? goals.viewGainAt(lerp(position, goal.position, 0.5)) : null;
    const { focus, pointShare, reshootShare, revisitShare } = gainBreakdownOf(viewGain, goal.position, world.targets);
    const heading = normalize(subtract(goal.position, position));
    const mateM = nearest(matePositions, goal.position);
    const values: Record<(typeof CANDIDATE_FEATURE_NAMES)[number], number> = {
      gain: amount(viewGain.total),
      unclaimedGain: amount(coverage.marginal(viewGain)),
      gainOnTheWay: amount(passing ? coverage.marginal(passing) : 0),
      mappingGain: amount(goal.mappingGain),
      gainInOneImage: amount(gainAlong(pilot.cameraPlanner.search, goal, look)),
      focus,
      pointShare,
      reshootShare,
      revisitShare,
      gainAround: amount(around),
      gainInRegion: amount(region),
      gainAfterwards: amount(rateAfterwards(goal, all, 0.7 * navigator.topSpeedMps)),
      travelTime: Math.log(travelS + 0.5) / 2,
      slewLag: clamp(
        pilot.cameraPlanner.search.slewS(cameraBearing(percept), look.azimuthRad, look.pitchRad) - travelS,
        -1,
        2,
      ),
      direct: Number(goal.direct),
      tight: Number(!navigator.clearance.isClear(...goal.position)),
      rate: amount(gainRate(goal)),
      rateBehindBest: 3 * (amount(gainRate(goal)) - amount(bestRate)),
      teammateDistance: Math.log1p(mateM / 5),
      teammateGoalDistance: Math.log1p(nearest(mateGoals, goal.position) / 5),
      teammateLead: (lengthM - mateM) / 20,
      alongVelocity: dot(velocity, heading) / navigator.topSpeedMps,
      cameraTurn: Math.abs(wrapAngle(look.azimuthRad - yawRad - percept.gimbal.yawRad)) / Math.PI,
      cameraPitch: Math.abs(look.pitchRad - percept.gimbal.pitchRad),
      viewPitch: look.pitchRad,
      viewAhead: dot(heading, normalize(subtract(goal.lookAt, goal.position))),
      climb: (goal.position[2] - position[2]) / 10,
      height: Math.log1p(Math.max(0, goal.position[2]) / 10),
      outward: (distance(goal.position, work.center) - distance(position, work.center)) / 10,
      timeToSpare: Math.min(
        1,
        (percept.timeLeftS - travelS - (percept.timeLeftS < 60 ? returnPlanner.estimateS(goal.position) : 0)) / 30,
      ),
      explore: Number(kind === 'explore'),
      meet: Number(kind === 'meet'),
      gainHere,
      workLeft,
    };
    const bounded = CANDIDATE_FEATURE_NAMES.map((name) =>
      clamp(values[name], -CANDIDATE_FEATURE_LIMIT, CANDIDATE_FEATURE_LIMIT),
    );
    return { ...goal, features: new Float32Array(bounded) };
  });
  coverage.rewind();
  return candidates;
}

/** A point with an image this good gains little from another. */
const FAIR_SCORE = 0.6;

/** What a view's gain is made of. Each is from 0 to 1, and 0 if there is no gain. */
export interface GainBreakdown {
  /** The share on detected points. */
  pointShare: number;
  /** The share on points that already have a fair image. */
  reshootShare: number;
  /** The share on patches that have been searched before. */
  revisitShare: number;
  /** The length of the mean direction to the gain: 1 if it all lies one way, so that the camera need not turn. */
  focus: number;
}

export function gainBreakdownOf(
  { ids, gains, total }: ViewGain,
  from: Vec3,
  targets: Pick<TargetTable, 'at'>,
): GainBreakdown {
  const breakdown = { pointShare: 0, reshootShare: 0, revisitShare: 0, focus: 0 };
  let [x, y, z] = [0, 0, 0];
  for (let i = 0; total > 0 && i < ids.length; i++) {
    const { position, kind, best, tried } = targets.at(ids[i]);
    const share = gains[i] / total;
    if (kind === POINT) {
      breakdown.pointShare += share;
      if (best > FAIR_SCORE) breakdown.reshootShare += share;
    } else if (tried !== 0) {
      breakdown.revisitShare += share;
    }
    const [dx, dy, dz] = subtract(position, from);
    const weight = share / (Math.sqrt(dx * dx + dy * dy + dz * dz) || 1);
    x += weight * dx;
    y += weight * dy;
    z += weight * dz;
  }
  breakdown.focus = Math.sqrt(x * x + y * y + z * z);
  return breakdown;
}
