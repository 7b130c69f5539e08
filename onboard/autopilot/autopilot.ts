import { InputError } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import { addScaled, distance, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, FlightIntent } from '../../src/protocol/policy.js';
import { CameraPlanner, type UpcomingView } from './camera-planner.js';
import { RevisitYieldEstimator } from './revisits.js';
import { Onboard } from '../core/onboard.js';
import type { VoxelMap } from '../map/voxel-map.js';
import { ReturnPlanner } from './return-planner.js';
import { Navigator } from './navigator.js';
import { pathLengthM, type Path } from '../control/path-search.js';
import { WorldModel } from '../team/world-model.js';
import { DONE_SHARE, gainRate, MAX_DWELL_S, type Candidate, type Goal } from './candidate.js';
import { describeCandidates } from './features.js';
import { GoalProposer } from './goal-proposer.js';

const REVIEW_PERIOD_S = 0.35;
/** A long flight is replanned after this time, but not in tight space, where turning back is costly. */
const MAX_LEG_S = 8;
/** How long a drone with nothing to do waits before it looks again. */
const RETRY_S = 0.5;
/** A path that ends short of its goal is flown only if it is at least this long. */
const MIN_PARTIAL_M = 4;
/** Up to an opening, every step shows more of what lies behind it. */
const MIN_APPROACH_M = 0.7;
const STRANDED_AFTER_S = 4;
/** How long an explorer on its way to a teammate waits at the edge of its map for the LiDAR to extend it. */
const FETCH_PATIENCE_S = 3;
/** Enough to find the way round a whole building. */
const FETCH_NODES = 12000;
/** A teammate that could not be reached is tried again this soon, from wherever the drone is by then. */
const FETCH_AGAIN_S = 6;

/** The flight to the chosen goal. */
interface ActiveLeg {
  readonly goal: Goal;
  readonly startedAtS: number;
  /** The path ends short of the goal's position. */
  readonly partial: boolean;
  readonly endsAtOpening: boolean;
  arrivedAtS: number | null;
  reviewedAtS: number;
}

/**
 * Does everything for one drone but choose where to go next. It takes off, maps, shares what it finds, photographs what
 * it passes, and returns to a link with the station in time, whatever is chosen.
 * Each tick: `observe`; if `needsDecision`, then `choose` among `candidates`; then `command`.
 */
export class Autopilot {
  /** @internal */
  readonly world: WorldModel;
  /** @internal */
  readonly navigator: Navigator;
  /** @internal */
  readonly returnPlanner: ReturnPlanner;
  /** @internal */
  readonly goals: GoalProposer;
  /** @internal */
  readonly cameraPlanner: CameraPlanner;
  /**
   * The goals of the last decision. With `chosen`, they make a demonstration for imitation learning.
   * @internal
   */
  proposed: readonly Goal[] = [];
  /**
   * The goal that was chosen in this tick, if any.
   * @internal
   */
  chosen: Goal | null = null;
  private readonly revisits = new RevisitYieldEstimator();
  private latest: Percept | null = null;
  private leg: ActiveLeg | null = null;
  private delivering = false;
  private destination: Vec3;
  /** The last goal to which no path was found, until one to another is. */
  private unrouted: Vec3 | null = null;
  private nextDecisionS = 0;
  /** When a path was last found. */
  private movedAtS = -Infinity;
  /** The nearest that the drone has come to the teammate that it is fetching. */
  private nearestToMateM = Infinity;
  /** Where and when the drone began to wait for a way to a teammate. */
  private waiting: { position: Vec3; sinceS: number } | null = null;

  /** Takes a drone's briefing and its own random stream, as `Policy.drone` receives them. */
  constructor(briefing: Briefing, random: Random) {
    this.world = new WorldModel(new Onboard(briefing));
    this.navigator = new Navigator(this.world.airspace);
    this.returnPlanner = new ReturnPlanner(this.world, this.navigator);
    this.goals = new GoalProposer(this.world, this.navigator, this.returnPlanner, random);
    this.cameraPlanner = new CameraPlanner(this.world);
    this.destination = this.world.spec.start;
  }

  /** Whether the drone is airborne with no goal, and waits for `choose` in this tick. */
  get needsDecision(): boolean {
    return (
      !this.leg && !this.delivering && this.navigator.state !== 'takingOff' && this.percept.timeS >= this.nextDecisionS
    );
  }

  /** The surfaces and the free space that this drone and its teammates have mapped. */
  get map(): VoxelMap {
    return this.world.airspace.map;
  }

  /** Its goal, and what held back the last command. */
  get intent(): FlightIntent {
    const { leg, navigator, unrouted } = this;
    const { heldBy } = navigator.intent;
    if (leg || this.delivering) {
      const atEdgeOfMap = leg?.partial && navigator.state === 'arrived';
      return { goal: this.destination, heldBy: atEdgeOfMap ? 'unknown space' : heldBy };
    }
    if (navigator.state === 'takingOff' || navigator.state === 'flying') return navigator.intent;
    const { clearance, position } = navigator;
    const mapped = (this.world.airspace.flagsAt(...position) & clearance.known) === clearance.known;
    return { goal: unrouted, heldBy: !mapped ? 'unknown space' : unrouted && 'no route' };
  }

  private get percept(): Percept {
    if (!this.latest) throw new InputError('Call observe() before anything else.');
    return this.latest;
  }

  /** Takes this tick's percept. Call it once a tick, before anything else. */
  observe(percept: Percept): void {
    this.latest = percept;
    this.chosen = null;
    this.world.update(percept);
    this.navigator.observe(percept);
    this.returnPlanner.observe(percept);
    this.cameraPlanner.observe(percept, this.leg && this.upcomingViewOf(this.leg.goal));
    this.goals.frontier?.observe();
    if (this.delivering) this.reviewDelivery();
    else if (this.returnPlanner.isDue(percept)) this.deliver();
    else if (this.leg && this.isOver(this.leg)) this.leg = null;
    this.revisits.update(this.world.targets);
  }

  /**
   * Up to `count` goals, near and far, in falling order of gain per second.
   * @internal
   */
  propose(count: number): readonly Goal[] {
    const goals = this.goals.propose(this.percept, count).sort((a, b) => gainRate(b) - gainRate(a));
    return (this.proposed = goals.slice(0, count));
  }

  /**
   * Samples next-best-view candidates, near and far.
   * @param count The most to return: a whole number above 0.
   * @returns Places with their features, in falling order of gain per second. There may be none.
   */
  candidates(count: number): Candidate[] {
    if (!Number.isInteger(count) || count < 1) {
      throw new InputError(`candidates() takes how many to offer, a whole number above 0, not ${count}.`);
    }
    const goals = this.propose(count);
    return describeCandidates(this, this.percept, goals, goals);
  }

  /**
   * A path to a goal, or a partial path of useful length. A goal with neither is excluded for a while.
   * @internal
   */
  route(goal: Goal): Path | null {
    const { navigator, goals } = this;
    // Behind a surface, unknown space is more often solid than free.
    const optimistic = goal.kind === 'explore' && !this.world.airspace.isClose(...goal.position);
    const path = this.fetches(goal) ? this.pathToTeammate(goal) : navigator.plan(goal.position, { optimistic });
    if (path) {
      if (this.isWorthFlying(path) || (this.fetches(goal) && this.mayWait())) return path;
      this.giveUp(goal);
    }
    if (!path || path.endsAtOpening) goals.sampler.excludePocket(goal.position, navigator.position, this.percept.timeS);
    this.unrouted = goal.position;
    return null;
  }

  /**
   * Starts the flight to a place.
   * @param candidate One of the places that `candidates` gave.
   * @returns False if no path there is known. The autopilot then asks for another decision soon.
   */
  choose(candidate: Candidate): boolean;
  /** @internal For a planner that has a path already. */
  choose(goal: Goal, path?: Path | null): boolean;
  choose(goal: Goal, planned?: Path | null): boolean {
    if (!goal?.viewGain) throw new InputError('choose() takes one of the places that candidates() gave.');
    const path = planned === undefined ? this.route(goal) : planned;
    this.chosen = goal;
    if (!path) return false;
    const { timeS } = this.percept;
    this.navigator.follow(path);
    const { complete, endsAtOpening = false } = path;
    this.leg = { goal, startedAtS: timeS, partial: !complete, endsAtOpening, arrivedAtS: null, reviewedAtS: timeS };
    if (!this.fetches(goal)) this.nearestToMateM = Infinity;
    this.destination = goal.position;
    this.unrouted = null;
    this.delivering = false;
    this.movedAtS = timeS;
    return true;
  }

  /**
   * Drops the present goal and flies until there is a link to the station. Does nothing if linked, or if no path is
   * known.
   */
  deliver(): void {
    const path = this.percept.stationLinked ? null : this.returnPlanner.pathHome();
    if (!path) return;
    this.navigator.follow(path);
    this.leg = null;
    this.delivering = true;
    this.destination = path.waypoints[path.waypoints.length - 1];
  }

  /**
   * Drops a goal that was chosen over `afterS` ago, so that the next `observe` asks for a decision.
   * @internal
   */
  dropGoal(afterS: number): void {
    if (this.leg && this.percept.timeS - this.leg.startedAtS > afterS) this.leg = null;
  }

  /** Returns this tick's flight, gimbal, trigger and radio command. Call it once a tick, last. */
  command(): Command {
    const { percept, leg } = this;
    if (this.needsDecision) this.nextDecisionS = percept.timeS + RETRY_S;
    const { yawRad } = percept.odometry;
    // With nothing to look at, a drone turns slowly, so that its camera may come upon points.
    const look: Vec3 = leg
      ? subtract(leg.goal.lookAt, leg.goal.position)
      : [Math.cos(yawRad + 0.1), Math.sin(yawRad + 0.1), 0];
    const aim = this.cameraPlanner.aim(percept, look);
    const idle = percept.timeS - this.movedAtS > STRANDED_AFTER_S && !leg && !this.delivering;
    const stranded = idle || this.returnPlanner.cutOff;
    const { velocity, acceleration } = this.navigator.command();
    return {
      flight: { velocity, acceleration, yawRad: aim.yawRad },
      gimbal: aim.gimbal,
      trigger: true,
      messages: this.world.outgoing(this.destination, stranded),
    };
  }

  private upcomingViewOf({ lookAt, position, viewGain }: Goal): UpcomingView {
    const { remainingM, topSpeedMps } = this.navigator;
    return { lookAt, from: position, inS: remainingM / (0.6 * topSpeedMps), gain: viewGain.total };
  }

  private fetches({ kind }: Goal): boolean {
    return kind === 'meet' && this.world.spec.lidar !== null;
  }

  private isWorthFlying({ complete, endsAtOpening, waypoints }: Path): boolean {
    const leastM = endsAtOpening ? MIN_APPROACH_M : MIN_PARTIAL_M;
    return complete || pathLengthM(this.navigator.position, waypoints) >= leastM;
  }

  /** Where the shortest way enters unknown space at once, known space may still lead nearer than the drone has been. */
  private pathToTeammate({ position }: Goal): Path | null {
    this.nearestToMateM = Math.min(this.nearestToMateM, distance(this.navigator.position, position));
    const shortest = this.navigator.plan(position, { maxNodes: FETCH_NODES, optimistic: true, skirtsUnseen: true });
    if (shortest && this.isWorthFlying(shortest)) return shortest;
    const known = this.navigator.plan(position);
    const end = known?.waypoints.at(-1);
    return end && distance(end, position) < this.nearestToMateM - MIN_PARTIAL_M ? known : shortest;
  }

  private mayWait(): boolean {
    const { timeS, odometry } = this.percept;
    if (!this.waiting || distance(this.waiting.position, odometry.position) > MIN_PARTIAL_M)
      this.waiting = { position: odometry.position, sinceS: timeS };
    return timeS - this.waiting.sinceS < FETCH_PATIENCE_S;
  }

  private giveUp(goal: Goal): void {
    const { position, kind } = goal;
    this.goals.sampler.exclude(position, this.percept.timeS, this.fetches(goal) ? FETCH_AGAIN_S : undefined);
    if (kind === 'explore') this.goals.frontier?.discount(position, 0.5);
  }

  private reviewDelivery(): void {
    const { state } = this.navigator;
    if (this.percept.stationLinked) {
      this.delivering = false;
    } else if (state !== 'flying' && this.percept.timeS >= this.nextDecisionS) {
      this.nextDecisionS = this.percept.timeS + RETRY_S;
      this.returnPlanner.reject(this.destination);
      this.delivering = false;
      this.deliver();
    }
  }

  private isOver(leg: ActiveLeg): boolean {
    const { timeS, odometry } = this.percept;
    const { goal } = leg;
    const { state, remainingM, clearance } = this.navigator;
    this.movedAtS = timeS;
    if (state === 'arrived') leg.arrivedAtS ??= timeS;
    if (state === 'failed' || (leg.arrivedAtS !== null && timeS - leg.arrivedAtS > MAX_DWELL_S)) {
      this.giveUp(goal);
      return true;
    }
    if (leg.endsAtOpening) return leg.arrivedAtS !== null && timeS - leg.arrivedAtS >= RETRY_S;
    if (leg.partial && remainingM < 0.75 * MIN_PARTIAL_M) {
      if (goal.kind === 'explore') this.goals.frontier?.discount(goal.position, 0.8);
      else if (goal.kind === 'inspect') this.giveUp(goal);
      return !this.fetches(goal) || timeS - leg.startedAtS >= RETRY_S;
    }
    if (timeS - leg.startedAtS > MAX_LEG_S && remainingM > 10 && clearance.isClear(...odometry.position)) return true;
    if (timeS - leg.reviewedAtS < REVIEW_PERIOD_S) return false;
    leg.reviewedAtS = timeS;
    if (goal.kind === 'meet') {
      // If a visit did not free the teammate, another from the same place will not.
      if (remainingM < 3) this.goals.sampler.exclude(goal.position, timeS);
      return remainingM < 3 || !this.goals.stillToMeet(goal, timeS - leg.startedAtS);
    }
    const mappingLeft = distance(odometry.position, goal.position) > 5 ? goal.mappingGain : 0;
    const camera = addScaled(goal.position, [0, 0, 1], this.world.spec.camera.mountM[2]);
    const left = this.world.gainEstimator.gainOn(goal.viewGain.ids, camera) + mappingLeft;
    return left <= DONE_SHARE * (goal.viewGain.total + goal.mappingGain);
  }
}
