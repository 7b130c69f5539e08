import { Pool } from '../../../src/core/kernel/lists';
import { clamp } from '../../../src/core/kernel/scalar';
import { add, addScaled, dot, floorOf, length, scale, subtract, Vec, zOf } from '../../../src/core/kernel/vector';
import { Briefing } from '../../core/kernel/briefing';
import { directionBit, KNOWN_VIEW_BIT, Target, TargetTable, utility } from './targets';
import { VoxelMap } from './voxel-map';

/** An image below this score is too near the detection threshold to count on. */
export const USEFUL_SCORE = 0.25;
/** The chance of a clear view through so many occupied voxels: a lattice fills voxels that are mostly air. */
const TRANSMISSION: StaticArray<f64> = [1, 0.5, 0.25, 0];
/** cos² of the largest angle off the optical axis at which a target is comfortably in the frame. */
const EDGE_COS_SQUARED = 0.72;
/** A direction within this cosine of a point's `knownView` is taken to be unobstructed. */
const KNOWN_VIEW_COS = 0.975;

/** The chance that a camera sees the place just off a surface. */
export function transmission(map: VoxelMap, camera: Vec, surface: Vec, normal: Vec): f64 {
  const grid = map.grid;
  const offset = subtract(addScaled(surface, normal, 0.9 * grid.cellM), camera);
  const lengthM = length(offset);
  const step = scale(offset, 1 / lengthM);
  let place = grid.inCells(camera);
  if (!grid.holds(floorOf(place))) return 0;
  let crossed = 0;
  for (let steps = i32(lengthM / grid.cellM - 0.7); steps > 0 && crossed < TRANSMISSION.length - 1; steps--) {
    place = add(place, step);
    const voxel = floorOf(place);
    if (!grid.holds(voxel)) break;
    crossed += map.occupied.bitOf(voxel);
  }
  return TRANSMISSION[crossed];
}

/** A target on which an image from some place could improve. `../gain-estimator.ts` reads it in this order. */
export class Prospect {
  /** The expected gain, with the camera turned as suits it. */
  gain: f64 = 0;
  /** The gain per unit of `utility`: the success probability × the chance of a clear view × the number of points. */
  weight: f64 = 0;
  id: i32 = 0;
  /** The direction bit under which a try from there counts. */
  bit: i32 = 0;
}

/** Estimates the gain of a view, as next-best-view planning needs it: the score that images from a place would add. */
export class GainEstimator {
  private readonly sharpDepthM: f64;
  private readonly maxViewSine: f64;
  private readonly blocks: i32[] = [];

  constructor(
    briefing: Briefing,
    readonly targets: TargetTable,
    private readonly map: VoxelMap,
  ) {
    this.sharpDepthM = briefing.spec.camera.sharpDepthM;
    this.maxViewSine = briefing.maxViewSine;
  }

  /** Lists the open targets within `rangeM` of a camera position on which it could gain. */
  viewFrom(camera: Vec, rangeM: f64, prospects: Pool<Prospect>): void {
    const blocks = this.targets.grid.listAround(camera, rangeM, this.blocks);
    const edgeDepthM = this.sharpDepthM / EDGE_COS_SQUARED;
    prospects.clear();
    for (let i = 0; i < blocks.length; i++) {
      const block = this.targets.byBlock[blocks[i]];
      for (let j = 0; block && j < block.open.length; j++) {
        const target = block.open[j];
        const offset = subtract(camera, target.position);
        const squared = dot(offset, offset);
        // Over `squared`, this bounds the score. Most fail, in no order, so the tests share one branch.
        const bound = edgeDepthM * dot(offset, target.normal);
        const scores = i32(bound >= USEFUL_SCORE * squared) & i32(bound > target.best * squared);
        if (scores & i32(squared <= rangeM * rangeM)) this.consider(target, camera, prospects);
      }
    }
  }

  /** Adds a target to `prospects` if a camera could gain on it. */
  consider(target: Target, camera: Vec, prospects: Pool<Prospect>): void {
    const offset = subtract(camera, target.position);
    const squared = dot(offset, offset);
    const height = dot(offset, target.normal);
    // Resolution goes by depth, not distance, so a camera turned towards the normal does better than one aimed at it.
    const score = clamp(
      (this.sharpDepthM * height) / clamp(height * height, EDGE_COS_SQUARED * squared, Infinity),
      0,
      1,
    );
    if (!(score >= USEFUL_SCORE) || score < target.best + 0.01) return;
    const direction = scale(offset, 1 / sqrt(squared));
    if (-zOf(direction) > this.maxViewSine) return;
    const fromKnownView =
      target.isPoint && !(target.tried & KNOWN_VIEW_BIT) && dot(direction, target.knownView) > KNOWN_VIEW_COS;
    const bit = fromKnownView ? KNOWN_VIEW_BIT : directionBit(direction);
    if (target.tried & bit) return;
    const clear = fromKnownView ? 1.0 : transmission(this.map, camera, target.position, target.normal);
    const weight = clear * target.successProbability * this.targets.pointsOf(target);
    if (weight == 0) return;
    const prospect = prospects.next();
    prospect.gain = weight * (utility(score) - utility(target.best));
    prospect.weight = weight;
    prospect.id = target.id;
    prospect.bit = bit;
  }
}
