import type { Random } from '../../src/core/random.js';
import { clamp } from '../../src/core/scalar.js';
import { add, addScaled, distance, dot, length, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { ViewGain } from '../map/gain-estimator.js';
import { cellCenter, cellsAround } from '../core/grid.js';
import type { ReturnPlanner } from './return-planner.js';
import type { Navigator } from './navigator.js';
import type { WorldModel } from '../team/world-model.js';
import type { Teammate } from '../team/status.js';
import type { CandidateKind, Goal } from './candidate.js';
import { FrontierMap } from '../team/frontier.js';
import { accumulate, drawWeighted, ViewpointSampler } from './viewpoints.js';

/** In multiples of the sharp depth. Beyond this, images are too coarse to plan for. */
const VIEW_RANGE_DEPTHS = 1.25;
const ACCELERATION_MPS2 = 5;
/** By then an explorer in sight has mapped a photographer's way out. */
const ESCORT_AFTER_S = 8;
/**
 * The gain credited for fetching a stranded photographer, in patches per second, for up to `MAX_ESCORT_CREDIT_S`. It is
 * set above the real rate because the gains of the short flights that it competes with are overestimates too.
 */
const PHOTOGRAPHER_RATE = 12;
const MAX_ESCORT_CREDIT_S = 120;
/** The mapping gain of a place nearer than this is scaled down, since the LiDAR sees little new from there. */
const MIN_NEW_VIEW_M = 8;
/** A map made with less time than this left is of less use. */
const MAP_USE_S = 25;
const FOLLOW_VALUE = 0.2;
/** Drones nearer than this have met. */
const MET_M = 8;
/** Between two tight places with a surface between them, such as two decks, the way round is long. */
const TIGHT_DETOUR_M = 12;

/** Proposes next-best-view, frontier and rendezvous goals, and estimates the gain and flight time of each. */
export class GoalProposer {
  readonly sampler: ViewpointSampler;
  /** Null for a photographer. */
  readonly frontier: FrontierMap | null;

  constructor(
    private readonly world: WorldModel,
    private readonly navigator: Navigator,
    private readonly returnPlanner: ReturnPlanner,
    private readonly random: Random,
  ) {
    this.sampler = new ViewpointSampler(world, navigator, random);
    this.frontier = world.spec.lidar ? new FrontierMap(world) : null;
  }

  /** About `count` goals that leave time to get home. */
  propose(percept: Percept, count: number): Goal[] {
    const { position } = percept.odometry;
    const { mates, targets } = this.world;
    const waiting = percept.timeS < ESCORT_AFTER_S || targets.blocks.length === 0 ? [] : mates;
    const mapping = this.frontier
      ? [...this.explorations(percept, Math.ceil(count / 4)), ...this.escorts(percept, waiting)]
      : [];
    const inspections = this.sampler
      .sample(position, count - mapping.length, percept.timeS)
      .map((viewpoint) => this.evaluate('inspect', viewpoint.position, percept));
    const following = this.frontier || inspections.length > 1 ? [] : this.followGoals(percept);
    return [...inspections, ...mapping, ...following].filter((goal) => this.leavesTime(goal, percept));
  }

  /** What could be gained from a place, with the camera turned every way. */
  viewGainAt(position: Vec3): ViewGain {
    const { gainEstimator, spec } = this.world;
    return gainEstimator.viewGainFrom(
      add(position, [0, 0, spec.camera.mountM[2]]),
      VIEW_RANGE_DEPTHS * gainEstimator.sharpDepthM + 1,
    );
  }

  evaluate(kind: CandidateKind, position: Vec3, { odometry, timeLeftS }: Percept): Goal {
    const { gainEstimator, targets } = this.world;
    const viewGain = this.viewGainAt(position);
    const heading = normalize(subtract(position, odometry.position));
    const direct = this.navigator.clearance.isClearSegment(odometry.position, position);
    const straightM = distance(odometry.position, position);
    const travelS = this.travelS(
      direct ? straightM : this.guessLengthM(odometry.position, position),
      odometry.velocity,
      heading,
    );
    const inTime = clamp((timeLeftS - travelS) / MAP_USE_S - 0.3, 0, 1);
    const escortValue = PHOTOGRAPHER_RATE * clamp(timeLeftS - 2 * travelS - ESCORT_AFTER_S, 0, MAX_ESCORT_CREDIT_S);
    const patches =
      (this.frontier?.valueAt(position) ?? 0) * Math.min(1, straightM / MIN_NEW_VIEW_M) * inTime +
      (kind !== 'meet' ? 0 : this.frontier ? escortValue : FOLLOW_VALUE);
    return {
      kind,
      position,
      lookAt: addScaled(
        position,
        viewGain.total > 0 ? gainEstimator.mainDirection(viewGain, position) : heading,
        gainEstimator.sharpDepthM,
      ),
      viewGain,
      mappingGain: patches * targets.pointsPerPatch,
      direct,
      travelS,
    };
  }

  /** The length of open air that a flight is likely to equal, when no clear straight line leads there. */
  private guessLengthM(from: Vec3, to: Vec3): number {
    const { clearance, tightFactor } = this.navigator;
    const straightM = distance(from, to);
    if (clearance.isClear(...from) || clearance.isClear(...to)) return 1.3 * straightM + 8;
    const [x, y, z] = normalize(subtract(to, from));
    const hidden = this.world.airspace.map.firstOccupied(from, x, y, z, straightM) >= 0;
    return tightFactor * (hidden ? 1.3 * straightM + TIGHT_DETOUR_M : straightM);
  }

  /** The time to fly a length, setting out along `heading`. */
  travelS(lengthM: number, velocity: Vec3, heading: Vec3): number {
    const cruiseMps = 0.8 * this.navigator.topSpeedMps;
    const along = dot(velocity, heading);
    const turning = length(addScaled(velocity, heading, -along)) + Math.max(0, -along);
    const speedUp = Math.min(
      cruiseMps - Math.min(cruiseMps, Math.max(0, along)),
      Math.sqrt(ACCELERATION_MPS2 * lengthM),
    );
    return lengthM / cruiseMps + (0.5 * speedUp + 0.7 * turning) / ACCELERATION_MPS2;
  }

  leavesTime({ position, travelS }: Goal, { timeLeftS }: Percept): boolean {
    const farthestS = this.returnPlanner.boundS(position);
    return travelS + farthestS < timeLeftS || travelS + this.returnPlanner.estimateS(position) < timeLeftS;
  }

  /** An explorer goes on while the photographer is stranded. A photographer soon looks for real work again. */
  stillToMeet({ position }: Goal, sinceS: number): boolean {
    if (!this.frontier) return sinceS < 1;
    return this.world.mates.some((mate) => mate.status.stranded && distance(mate.position, position) < 2 * MET_M);
  }

  private explorations(percept: Percept, count: number): Goal[] {
    const cells = this.frontier?.current() ?? [];
    if (cells.length === 0) return [];
    const from = percept.odometry.position;
    const odds = accumulate(cells.map(({ position, value }) => value / (20 + distance(position, from)) ** 2));
    const drawn = new Set(Array.from({ length: count }, () => drawWeighted(odds, this.random)));
    return [...drawn]
      .map((cell) => this.nearestClearPlace(cells[cell].position))
      .filter((position) => distance(position, from) > 3 && !this.sampler.isExcluded(position))
      .map((position) => this.evaluate('explore', position, percept));
  }

  /** Each stranded photographer is fetched by the explorer nearest to it. */
  escorts(percept: Percept, photographers: readonly Teammate[]): Goal[] {
    const { mates } = this.world;
    const from = percept.odometry.position;
    const others = mates.filter((mate) => mate.spec.lidar && percept.timeS - mate.heardAtS < 10);
    return photographers
      .filter((mate) => !mate.spec.lidar && mate.status.stranded && distance(mate.position, from) > MET_M)
      .filter(({ position }) => others.every((other) => distance(other.position, position) > distance(from, position)))
      .map(({ position }) => this.nearestClearPlace(addScaled(position, normalize(subtract(from, position)), 4)))
      .filter((position) => !this.sampler.isExcluded(position))
      .slice(0, 2)
      .map((position) => this.evaluate('meet', position, percept));
  }

  private followGoals(percept: Percept): Goal[] {
    const from = percept.odometry.position;
    return this.world.mates
      .filter((mate) => mate.spec.lidar && !mate.lost && distance(mate.position, from) > MET_M)
      .map(({ position }) => this.nearestClearPlace(addScaled(position, normalize(subtract(from, position)), 3)))
      .filter((position) => !this.sampler.isExcluded(position))
      .slice(0, 2)
      .map((position) => this.evaluate('meet', position, percept));
  }

  /** The nearest clear node, or the place itself, which the drone will then approach as far as it can. */
  private nearestClearPlace(place: Vec3): Vec3 {
    const { grid } = this.world.airspace;
    let best = place;
    let bestM = Infinity;
    // The nodes that a wider cube adds are over half a node farther than the narrower one reaches.
    for (let reach = 0; reach <= 2 && bestM > (reach - 0.5) * grid.cellM; reach++) {
      for (const node of cellsAround(grid, place, reach * grid.cellM)) {
        if (!this.navigator.clearance.isClearNode(node)) continue;
        const center = cellCenter(grid, node);
        if (distance(center, place) >= bestM) continue;
        best = center;
        bestM = distance(center, place);
      }
    }
    return best;
  }
}
