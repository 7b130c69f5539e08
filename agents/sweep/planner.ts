import type { Autopilot } from '../../onboard/autopilot/autopilot.js';
import { bearingOf, cameraBearing, type Bearing } from '../../onboard/map/camera-model.js';
import { type ViewGain } from '../../onboard/map/gain-estimator.js';
import { PlannedCoverage } from '../../onboard/autopilot/coverage.js';
import { CLAIM_S } from '../../onboard/core/limits.js';
import { pathLengthM, type Path } from '../../onboard/control/path-search.js';
import { DONE_SHARE, MAX_DWELL_S, type Goal } from '../../onboard/autopilot/candidate.js';
import type { Teammate } from '../../onboard/team/status.js';
import { clamp } from '../../src/core/scalar.js';
import { distance, normalize, subtract, lerp, type Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';

export interface PlannedLeg {
  readonly goal: Goal;
  readonly path: Path;
  /** The gain a second of the leg and of those that could follow it. */
  readonly rate: number;
}

/** A goal, with the share of its gain that is assigned to this drone. */
interface SharedGoal {
  readonly goal: Goal;
  readonly share: number;
  /** Of its main view. */
  readonly bearing: Bearing;
}

/**
 * Receding-horizon planning: builds short tours greedily, and flies the first leg of the one with the most marginal
 * gain per second.
 */
export class SweepPlanner {
  private readonly coverage = new PlannedCoverage();

  constructor(
    private readonly pilot: Autopilot,
    private readonly settings: SweepSettings,
  ) {}

  plan(percept: Percept): PlannedLeg | null {
    const { pilot, settings, coverage } = this;
    const mates = pilot.world.mates.filter((mate) => percept.timeS - mate.heardAtS < CLAIM_S && !mate.status.stranded);
    for (const mate of mates) coverage.add(pilot.goals.viewGainAt(mate.status.goal), settings.claimShare);
    const all = pilot.propose(settings.candidates).map((goal) => ({
      goal,
      share: this.shareOf(goal, mates),
      bearing: bearingOf(subtract(goal.lookAt, goal.position)),
    }));
    const shortlist = all
      .map((claimed) => ({ claimed, rate: this.roughRate(claimed, all, percept) }))
      .sort((a, b) => b.rate - a.rate)
      .slice(0, settings.shortlist);
    let searches = 0;
    let best: PlannedLeg | null = null;
    for (const { claimed, rate } of shortlist) {
      // A search costs many times what a straight line does.
      if (!claimed.goal.direct && ++searches > settings.searches && best) continue;
      if (best && !claimed.goal.direct && rate < 0.7 * best.rate) continue;
      const plan = this.planLeg(claimed, all, percept);
      if (plan && plan.rate > (best?.rate ?? 0)) best = plan;
    }
    coverage.rewind();
    return best;
  }

  /** A soft Voronoi partition: a goal counts for less the nearer a teammate's goal is to it than this drone is. */
  private shareOf({ position, kind }: Goal, mates: readonly Teammate[]): number {
    const rivals = kind === 'inspect' ? mates : mates.filter((mate) => mate.spec.lidar);
    const theirsM = Math.min(...rivals.map((mate) => distance(mate.status.goal, position)));
    const oursM = distance(this.pilot.navigator.position, position);
    const foreign = clamp(0.75 + (oursM - theirsM) / (4 * this.pilot.world.gainEstimator.sharpDepthM), 0, 1);
    return 1 - foreign * (1 - this.settings.foreignShare);
  }

  private planLeg(claimed: SharedGoal, all: readonly SharedGoal[], percept: Percept): PlannedLeg | null {
    const { pilot, coverage, settings } = this;
    const { goal } = claimed;
    const { position, velocity } = percept.odometry;
    const path = pilot.route(goal);
    if (!path) return null;
    const lengthM = pilot.navigator.openLengthM(path.waypoints);
    const shortfallM = distance(path.waypoints[path.waypoints.length - 1], goal.position);
    const heading = normalize(subtract(path.waypoints[0], position));
    const travelS = pilot.goals.travelS(lengthM + (path.complete ? 0 : 2 * shortfallM + 10), velocity, heading);
    const mark = coverage.mark;
    const leg = { start: position, waypoints: path.waypoints, travelS, viewGain: goal.viewGain };
    const outcome = simulateLeg(pilot, leg, cameraBearing(percept), coverage, settings.passingShare);
    const durationS = goal.mappingGain > goal.viewGain.total ? Math.max(travelS, outcome.durationS) : outcome.durationS;
    const rate = this.tourRate(
      claimed,
      { ...outcome, durationS: durationS + settings.overheadS },
      all,
      settings.lookahead,
    );
    coverage.rewind(mark);
    return { goal, path, rate };
  }

  /** Extends a first leg greedily by `depth` more, and returns the discounted gain over the discounted time. */
  private tourRate(first: SharedGoal, outcome: LegEstimate, all: readonly SharedGoal[], depth: number): number {
    const { coverage, settings } = this;
    const mark = coverage.mark;
    let gain = first.share * (outcome.gain + settings.mappingWeight * first.goal.mappingGain);
    let timeS = outcome.durationS;
    let at = first.goal;
    let { bearing } = outcome;
    for (let step = 0, weight = settings.discount; step < depth; step++, weight *= settings.discount) {
      let best = { next: first, gain: 0, timeS: settings.dwellS };
      for (const next of all) {
        const apartM = distance(at.position, next.goal.position);
        const legS = this.legS(apartM / (0.7 * this.pilot.navigator.topSpeedMps), bearing, next);
        const mapping = settings.mappingWeight * next.goal.mappingGain * Math.min(0.5, apartM / 50);
        if ((next.share * (next.goal.viewGain.total + mapping)) / legS <= best.gain / best.timeS) continue;
        const legGain = next.share * (settings.harvestShare * coverage.marginal(next.goal.viewGain) + mapping);
        if (legGain / legS > best.gain / best.timeS) best = { next, gain: legGain, timeS: legS };
      }
      coverage.add(best.next.goal.viewGain, settings.harvestShare);
      gain += weight * best.gain;
      timeS += weight * best.timeS;
      at = best.next.goal;
      bearing = best.next.bearing;
    }
    coverage.rewind(mark);
    return gain / timeS;
  }

  /** The rate of a leg and the next, from rules of thumb. */
  private roughRate(claimed: SharedGoal, all: readonly SharedGoal[], percept: Percept): number {
    const mark = this.coverage.mark;
    const gain = this.coverage.add(claimed.goal.viewGain, this.settings.harvestShare);
    const durationS = this.legS(claimed.goal.travelS, cameraBearing(percept), claimed);
    const rate = this.tourRate(claimed, { gain, durationS, bearing: claimed.bearing }, all, 1);
    this.coverage.rewind(mark);
    return rate;
  }

  /** The camera turns while the drone flies. */
  private legS(travelS: number, from: Bearing, { bearing }: SharedGoal): number {
    const slewS = this.pilot.cameraPlanner.search.slewS(from, bearing.azimuthRad, bearing.pitchRad);
    return this.settings.dwellS + Math.max(travelS, slewS) + 0.3 * Math.min(travelS, slewS);
  }
}

/** The settings of `sweepPolicy`. */
export interface SweepSettings {
  /** Viewpoints drawn for each decision. */
  readonly candidates: number;
  /** Of those, how many get a real path and a look ahead. */
  readonly shortlist: number;
  /** Of those, how many may need a path search. */
  readonly searches: number;
  /** The share of what it passes that a drone expects to photograph on the way. */
  readonly passingShare: number;
  /** The share of what lies at a teammate's goal that is left to it. */
  readonly claimShare: number;
  /** The factor on a place's gain if a teammate is much nearer to it. */
  readonly foreignShare: number;
  /** The time of a stop, beyond the flight to it. */
  readonly dwellS: number;
  /** A fixed time cost for each decision, which penalises very short legs. */
  readonly overheadS: number;
  /** The share of a viewpoint's gain that one stop takes. */
  readonly harvestShare: number;
  /** How many further viewpoints a plan looks ahead. */
  readonly lookahead: number;
  /** The weight of each further viewpoint against the one before. */
  readonly discount: number;
  /** The weight of an explorer's mapping against its photographs. */
  readonly mappingWeight: number;
}

export const DEFAULT_SWEEP: SweepSettings = {
  candidates: 32,
  shortlist: 7,
  searches: 3,
  passingShare: 0.9,
  claimShare: 0.9,
  foreignShare: 0.7,
  dwellS: 1,
  overheadS: 0.5,
  harvestShare: 0.8,
  lookahead: 2,
  discount: 0.7,
  mappingWeight: 2.5,
};

/** A flight to a viewpoint. */
export interface LegToSimulate {
  readonly start: Vec3;
  readonly waypoints: readonly Vec3[];
  readonly travelS: number;
  /** From its end. */
  readonly viewGain: ViewGain;
}

export interface LegEstimate {
  readonly gain: number;
  readonly durationS: number;
  /** Where the camera is left. */
  readonly bearing: Bearing;
}

/** A long leg is simulated with about this many images, and the rest are extrapolated from them. */
const MAX_IMAGES_ON_THE_WAY = 6;
/** The real camera takes a second image to settle, and is sometimes blurred. */
const IMAGE_OVERHEAD_S = 0.1;

/** The place a given length along a path. */
function along(start: Vec3, waypoints: readonly Vec3[], lengthM: number): Vec3 {
  let from = start;
  let restM = lengthM;
  for (const to of waypoints) {
    if (restM < distance(from, to)) return lerp(from, to, restM / distance(from, to));
    restM -= distance(from, to);
    from = to;
  }
  return from;
}

/**
 * A rollout of the drone's own camera planner along a leg, image by image. Adds the images to `coverage`. Slewing the
 * camera takes more of a mission than flying does, so the flight time alone is a poor estimate of a leg's cost.
 */
export function simulateLeg(
  pilot: Autopilot,
  leg: LegToSimulate,
  from: Bearing,
  coverage: PlannedCoverage,
  passingShare: number,
): LegEstimate {
  const { search } = pilot.cameraPlanner;
  const lengthM = pathLengthM(leg.start, leg.waypoints);
  const mountM = pilot.world.spec.camera.mountM[2];
  const expectedGain = coverage.marginal(leg.viewGain);
  let bearing = from;
  let gain = 0;
  let timeS = 0;
  while (
    timeS < leg.travelS + MAX_DWELL_S &&
    (timeS === 0 ||
      coverage.marginal(leg.viewGain) > DONE_SHARE * expectedGain ||
      (expectedGain === 0 && timeS < leg.travelS))
  ) {
    const progress = Math.min(1, (timeS + 0.3) / leg.travelS);
    const place = along(leg.start, leg.waypoints, progress * lengthM);
    const near = (1 - progress) * lengthM < 0.3 * pilot.world.gainEstimator.sharpDepthM;
    const viewGain = near ? leg.viewGain : pilot.goals.viewGainAt(place);
    const camera: Vec3 = [place[0], place[1], place[2] + mountM];
    const image = search.best(viewGain, camera, bearing, coverage.plannedOf(viewGain));
    if (!image && progress === 1) break;
    const stepS = (image?.durationS ?? 0.2) + IMAGE_OVERHEAD_S;
    const strideS = near ? stepS : Math.max(stepS, leg.travelS / MAX_IMAGES_ON_THE_WAY);
    timeS += strideS;
    if (!image) continue;
    const gains = search.gainsOf(viewGain, camera, image);
    gain += coverage.add({ ...viewGain, gains }) * (near ? 1 : passingShare * Math.sqrt(strideS / stepS));
    bearing = image;
  }
  return { gain, durationS: timeS, bearing };
}
