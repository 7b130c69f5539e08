import type { Random } from '../../src/core/random.js';
import { addScaled, distance, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import { cellCount, cellOf } from '../core/grid.js';
import { MIN_HEIGHT_M } from '../core/limits.js';
import { POINT } from '../map/constants.js';
import type { WorldModel } from '../team/world-model.js';
import type { Navigator } from './navigator.js';

export interface SampledViewpoint {
  readonly position: Vec3;
  /** The target that it was made for. */
  readonly target: number;
}

/** The distance from a target to its viewpoint, in multiples of the sharp depth. */
const STANDOFF = 1.02;
const PLACEMENT_TRIES = 10;
const MIN_BLOCK_VALUE = 0.01;
/** How long a place that could not be reached is left alone. */
const EXCLUSION_S = 40;
const EXCLUSION_M = 3;
/** A pocket is left alone for less time at first, since any scan may show the way in. The time doubles with each try. */
const POCKET_EXCLUSION_S = 15;
const MAX_POCKET_CORNERS = 20000;

/** The index at which a running sum passes a random share of its total. */
export function drawWeighted(cumulative: readonly number[], random: Random): number {
  const mark = random.next() * cumulative[cumulative.length - 1];
  let low = 0;
  for (let high = cumulative.length - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (cumulative[middle] > mark) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Turns values into their running sum, in place. */
export function accumulate(values: number[]): number[] {
  for (let i = 1; i < values.length; i++) values[i] += values[i - 1];
  return values;
}

/**
 * Samples next-best-view candidates in front of unfinished targets: mostly near ones, and some far ones of high value.
 */
export class ViewpointSampler {
  /** Falls for a block whose targets yield no viewpoint, and recovers with time, as the map may have grown. */
  private readonly reachability: Float32Array;
  private excluded: { position: Vec3; untilS: number }[] = [];
  private pockets: { nodes: Set<number>; forS: number; untilS: number }[] = [];
  private sampledAtS = 0;

  constructor(
    private readonly world: WorldModel,
    private readonly navigator: Navigator,
    private readonly random: Random,
  ) {
    this.reachability = new Float32Array(cellCount(world.targets.grid)).fill(1);
  }

  /** The value of a block's targets, weighted by how often viewpoints for them have been found. */
  reachableValue(block: number): number {
    return this.world.targets.blockValue(block) * this.reachability[block];
  }

  sample(from: Vec3, count: number, timeS: number): SampledViewpoint[] {
    const { targets, gainEstimator } = this.world;
    const recovery = Math.exp((timeS - this.sampledAtS) / 20);
    this.sampledAtS = timeS;
    this.excluded = this.excluded.filter(({ untilS }) => untilS > timeS);
    const blocks: number[] = [];
    const near: number[] = [];
    const far: number[] = [];
    for (const [i, block] of targets.blocks.entries()) {
      this.reachability[block] = Math.min(1, this.reachability[block] * recovery);
      if (targets.blockValue(block) < MIN_BLOCK_VALUE) continue;
      const value = this.reachableValue(block);
      const reach = 1 + targets.blockDistanceM(i, from) / (1.5 * gainEstimator.sharpDepthM);
      blocks.push(block);
      near.push(value / (reach * reach * reach * reach));
      far.push((value * value) / reach);
    }
    const viewpoints: SampledViewpoint[] = [];
    const odds = [accumulate(near), accumulate(far)];
    for (let draw = 0; blocks.length > 0 && viewpoints.length < count && draw < 2 * count; draw++) {
      const block = blocks[drawWeighted(odds[draw % 4 === 3 ? 1 : 0], this.random)];
      const target = this.drawTarget(block);
      const position = this.place(target, from);
      if (position) viewpoints.push({ position, target });
      this.reachability[block] = position
        ? Math.min(1, 1.1 * this.reachability[block])
        : Math.max(0.01, 0.75 * this.reachability[block]);
    }
    return viewpoints;
  }

  exclude(position: Vec3, timeS: number, forS = EXCLUSION_S): void {
    this.excluded.push({ position, untilS: timeS + forS });
  }

  /** Excludes all the space that is joined to a place with no way in, such as a hall that was seen through a window. */
  excludePocket(position: Vec3, from: Vec3, timeS: number): void {
    // A drone that cannot move at all has learned nothing about the place.
    if (this.isInPocket(position) || !this.navigator.planner.cornerNear(from)) return;
    const nodes = this.navigator.planner.pocketAround(position, MAX_POCKET_CORNERS);
    const { grid } = this.world.airspace;
    if (nodes.size === 0 || nodes.has(cellOf(grid, from))) return;
    const earlier = this.pockets.find((pocket) => pocket.nodes.has(cellOf(grid, position)));
    const forS = earlier ? 2 * earlier.forS : POCKET_EXCLUSION_S;
    this.pockets = [...this.pockets.filter((pocket) => pocket !== earlier), { nodes, forS, untilS: timeS + forS }];
  }

  /** Whether a place is clear to hover at, and not excluded. */
  isUsable(position: Vec3): boolean {
    return (
      position[2] >= MIN_HEIGHT_M &&
      this.navigator.clearance.isClear(position[0], position[1], position[2]) &&
      !this.isExcluded(position)
    );
  }

  isExcluded(position: Vec3): boolean {
    return this.excluded.some((place) => distance(place.position, position) < EXCLUSION_M) || this.isInPocket(position);
  }

  private isInPocket(position: Vec3): boolean {
    const { grid } = this.world.airspace;
    return this.pockets.some(({ nodes, untilS }) => untilS > this.sampledAtS && nodes.has(cellOf(grid, position)));
  }

  private drawTarget(block: number): number {
    const { targets } = this.world;
    const ids = targets.openIn(block);
    return ids[drawWeighted(accumulate(ids.map((id) => targets.targetValue(id))), this.random)];
  }

  /**
   * Rejection sampling: first along the normal at the sharp depth, then at wider angles, nearer, and in tight space.
   */
  private place(target: number, from: Vec3): Vec3 | null {
    const { targets, gainEstimator, spec } = this.world;
    const { random } = this;
    const { position: point, normal, knownView, kind } = targets.at(target);
    const leaning = normalize(addScaled(normal, normalize(subtract(from, point)), 0.25));
    const value = targets.targetValue(target);
    let best: Vec3 | null = null;
    let bestGain = 0.1 * value;
    for (let tries = 0; tries < PLACEMENT_TRIES && bestGain < 0.7 * value; tries++) {
      const noise: Vec3 = [random.uniform(-1, 1), random.uniform(-1, 1), random.uniform(-1, 1)];
      const direction =
        tries % 4 === 3 && kind === POINT ? knownView : normalize(addScaled(leaning, noise, 0.15 + 0.12 * tries));
      const depthM = gainEstimator.sharpDepthM * STANDOFF * random.uniform(0.88 - 0.05 * tries, 1);
      const [x, y, z] = addScaled(point, direction, Math.max(depthM, 2.2));
      let position: Vec3 = [x, y, Math.max(MIN_HEIGHT_M, z - spec.camera.mountM[2])];
      if (!this.isUsable(position)) {
        const corner = tries < 3 ? null : this.navigator.planner.cornerNear(position);
        if (!corner || this.isExcluded(corner)) continue;
        position = corner;
      }
      const gain = gainEstimator.gainOn([target], addScaled(position, [0, 0, 1], spec.camera.mountM[2]));
      if (gain <= bestGain) continue;
      best = position;
      bestGain = gain;
    }
    return best;
  }
}
