import { clamp, radians, wrapAngle } from '../../src/core/scalar.js';
import type { Vec3 } from '../../src/core/vector.js';
import { TICK_S, type DroneSpec } from '../../src/protocol/specs.js';
import { CameraModel, type Bearing } from './camera-model.js';
import { USEFUL_SCORE, type ViewGain } from './gain-estimator.js';
import { AIM_TOLERANCE_RAD } from './gimbal-servo.js';
import { BEST, NORMAL, STRIDE, utility, X, type TargetTable } from './targets.js';

/** One image that the camera could take next. */
export interface Shot extends Bearing {
  /** The distance of what it is to keep sharp. */
  readonly depthM: number;
  readonly gain: number;
  /** The slew and the image. */
  readonly durationS: number;
  /** The gain per second, by which shots are ranked. */
  readonly rate: number;
}

/** The share of the frame that a plan counts on. */
export const FRAME_SHARE = 0.97;
/** How many targets, each in another part of the view, are used as starting directions. */
const SEED_TARGETS = 4;
/** Added to each shot's time in the ranking, so that quick shots of tiny gain do not beat a slew to a large one. */
const SHOT_OVERHEAD_S = 0.3;
/** How far the camera turns from a target towards its normal, which improves the resolution. */
const SQUARING = 0.6;
/** The camera is also tried this far short of a target, which is then near the edge of the frame. */
const SHORTFALL_RAD = 0.25;

/** Over a typical slew, a body that gathers speed slowly averages the rate that it has after this many ticks. */
const SLEW_TICKS = 2;

/**
 * Scratch space: for each target of a view, its offset from the camera, its normal, its utility and its planned gain.
 */
const ITEM = 8;
let items = new Float64Array(0);

/** Finds the image that adds most for each second of slewing. */
export class ShotSearch {
  readonly view: CameraModel;
  private readonly maxPitchRad: number;
  private readonly pitchRateRadPerS: number;
  private readonly azimuthRateRadPerS: number;

  constructor(
    private readonly targets: TargetTable,
    { camera, flight }: DroneSpec,
    yawRateStepRadPerS: number,
  ) {
    this.view = new CameraModel(camera, FRAME_SHARE);
    this.maxPitchRad = radians(camera.maxGimbalPitchDeg);
    this.pitchRateRadPerS = radians(camera.maxGimbalRateDegPerS);
    const bodyRate = Math.min(0.8 * radians(flight.maxYawRateDegPerS), SLEW_TICKS * yawRateStepRadPerS);
    this.azimuthRateRadPerS = this.pitchRateRadPerS + bodyRate;
  }

  slewS(from: Bearing, azimuthRad: number, pitchRad: number): number {
    const turn = Math.abs(wrapAngle(azimuthRad - from.azimuthRad)) - AIM_TOLERANCE_RAD;
    const tilt = Math.abs(pitchRad - from.pitchRad) - AIM_TOLERANCE_RAD;
    const slewS = Math.max(turn / this.azimuthRateRadPerS, tilt / this.pitchRateRadPerS);
    return slewS > 0 ? slewS + TICK_S / 2 : 0;
  }

  /** The predicted resolution score of a target in the view's present aim. */
  resolution(id: number, x: number, y: number, z: number): number {
    const { rows } = this.targets;
    const at = id * STRIDE;
    return this.view.resolution(
      rows[at + X] - x,
      rows[at + X + 1] - y,
      rows[at + X + 2] - z,
      rows[at + NORMAL],
      rows[at + NORMAL + 1],
      rows[at + NORMAL + 2],
    );
  }

  /** What the camera model's present aim would gain on target `i` of a view. */
  gainOn({ ids, weights }: ViewGain, i: number, x: number, y: number, z: number): number {
    const score = this.resolution(ids[i], x, y, z);
    return score < USEFUL_SCORE
      ? 0
      : weights[i] * (utility(score) - utility(this.targets.rows[ids[i] * STRIDE + BEST]));
  }

  /**
   * The best shot, if any gains. `planned` is, for each target of the view, the gain already expected of other images.
   */
  best(viewGain: ViewGain, camera: Vec3, from: Bearing, planned?: readonly number[]): Shot | null {
    const uncovered = planned ? viewGain.gains.map((gain, i) => gain - planned[i]) : viewGain.gains.slice();
    this.gather(viewGain, camera, planned);
    let best = this.evaluate(viewGain, from, from.azimuthRad, from.pitchRad, uncovered);
    for (let tries = 0; tries < SEED_TARGETS; tries++) {
      const seed = indexOfLargest(uncovered);
      if (seed < 0) break;
      uncovered[seed] = 0;
      const at = seed * ITEM;
      const squaring = SQUARING * Math.sqrt(items[at] ** 2 + items[at + 1] ** 2 + items[at + 2] ** 2);
      const x = items[at] - squaring * items[at + 3];
      const y = items[at + 1] - squaring * items[at + 4];
      const z = items[at + 2] - squaring * items[at + 5];
      const turn = wrapAngle(Math.atan2(y, x) - from.azimuthRad);
      const tilt = clamp(Math.atan2(-z, Math.sqrt(x * x + y * y)), -this.maxPitchRad, this.maxPitchRad) - from.pitchRad;
      for (let short = 0; short < 2; short++) {
        const azimuthRad = from.azimuthRad + turn - short * clamp(turn, -SHORTFALL_RAD, SHORTFALL_RAD);
        const pitchRad = from.pitchRad + tilt - short * clamp(tilt, -SHORTFALL_RAD, SHORTFALL_RAD);
        const shot = this.evaluate(viewGain, from, azimuthRad, pitchRad, uncovered);
        if (shot.rate > best.rate) best = shot;
      }
    }
    return best.gain > 0 ? best : null;
  }

  private gather({ ids }: ViewGain, camera: Vec3, planned?: readonly number[]): void {
    if (items.length < ITEM * ids.length) items = new Float64Array(2 * ITEM * ids.length);
    const { rows } = this.targets;
    for (let i = 0; i < ids.length; i++) {
      const row = ids[i] * STRIDE;
      for (let axis = 0; axis < 3; axis++) {
        items[i * ITEM + axis] = rows[row + X + axis] - camera[axis];
        items[i * ITEM + 3 + axis] = rows[row + NORMAL + axis];
      }
      items[i * ITEM + 6] = utility(rows[row + BEST]);
      items[i * ITEM + 7] = planned ? planned[i] : 0;
    }
  }

  /** Also lowers `uncovered` for the targets in this view, so that the next seed lies elsewhere. */
  private evaluate(
    { weights }: ViewGain,
    from: Bearing,
    azimuthRad: number,
    pitchRad: number,
    uncovered: number[],
  ): Shot {
    const { view } = this;
    const all = items;
    view.aim(azimuthRad, pitchRad);
    let gain = 0;
    let nearness = 0;
    for (let i = 0, at = 0; i < weights.length; i++, at += ITEM) {
      const x = all[at];
      const y = all[at + 1];
      const z = all[at + 2];
      const score = view.resolution(x, y, z, all[at + 3], all[at + 4], all[at + 5]);
      if (score < USEFUL_SCORE) continue;
      const added = weights[i] * (utility(score) - all[at + 6]) - all[at + 7];
      if (added <= 0) continue;
      gain += added;
      nearness += added / Math.sqrt(x * x + y * y + z * z);
      uncovered[i] *= 0.5;
    }
    const durationS = TICK_S + this.slewS(from, azimuthRad, pitchRad);
    return {
      azimuthRad,
      pitchRad,
      depthM: (0.92 * gain) / nearness,
      gain,
      durationS,
      rate: gain / (durationS + SHOT_OVERHEAD_S),
    };
  }
}

function indexOfLargest(gains: readonly number[]): number {
  let best = -1;
  for (let i = 0; i < gains.length; i++) if (gains[i] > (best < 0 ? 0 : gains[best])) best = i;
  return best;
}
