import { clamp, radians, wrapAngle } from '../../core/scalar.js';
import { addScaled, distance, normalize, subtract, type Vec3 } from '../../core/vector.js';
import { captureRangeM } from '../../protocol/optics.js';
import type { Percept } from '../../protocol/percept.js';
import type { DroneSpec } from '../../protocol/specs.js';
import type { Onboard } from '../onboard.js';
import { cameraPosition, CameraView } from './camera-view.js';
import { AIM_TOLERANCE_RAD, aimAt, azimuthOf, pitchOf, type Aim } from './gimbal-servo.js';
import { USEFUL_SCORE, type Sight } from './sight.js';
import { BEST, KIND, NORMAL, POINT, STRIDE, worth, X } from './targets.js';

/** A fixation is chosen for where the drone will be this much later. */
const LEAD_S = 0.25;
const MAX_FIXATION_S = 0.7;
const MIN_FIXATION_S = 0.15;
/** The directions tried for each fixation. */
const SEEDS = 6;
/** What a fixation costs beyond its slew. */
const SETTLE_S = 0.3;
/** A point that scores this much under its prediction was hidden. */
const PREDICTION_SLACK = 0.06;

interface Fixation {
  readonly point: Vec3;
  readonly gain: number;
  readonly rate: number;
}

/**
 * Moves the camera as an eye moves: it jumps to the richest view in reach, tracks it for one sharp image, and jumps on.
 * It also records what each image must have covered.
 */
export class Gaze {
  /** The gain in reach of the camera from here. */
  backlog = 0;
  /** The gain a second of the present fixation. */
  rate = 0;
  private readonly view: CameraView;
  private readonly rangeM: number;
  private sight: Sight | null = null;
  private point: Vec3 | null = null;
  private chosenAtS = -Infinity;
  private steady = false;

  constructor(private readonly onboard: Onboard) {
    this.view = new CameraView(onboard.spec.camera, 0.93);
    this.rangeM = Math.min(captureRangeM(onboard.spec.camera), 1.7 * this.view.sharpDepthM + 1);
  }

  /** Call once a tick, after `Onboard.update`. */
  observe(percept: Percept): void {
    if (percept.captured && this.sight) this.recordImage(percept, this.sight);
    const ageS = percept.timeS - this.chosenAtS;
    if (
      ageS > MAX_FIXATION_S ||
      (this.point ? this.steady && percept.captured && ageS > MIN_FIXATION_S : ageS > 0.35)
    ) {
      this.choose(percept);
    }
  }

  /** With nothing in reach, the camera gets ready for `fallback`. */
  aim(percept: Percept, fallback: Vec3): Aim {
    const aim = aimAt(this.point ?? fallback, percept, this.onboard.spec);
    this.steady = aim.steady;
    return aim;
  }

  /** The predicted resolution score of a target in the view's present aim. */
  private resolution(id: number, camera: Vec3): number {
    const { rows } = this.onboard.targets;
    const at = id * STRIDE;
    const dx = rows[at + X] - camera[0];
    const dy = rows[at + X + 1] - camera[1];
    const dz = rows[at + X + 2] - camera[2];
    return this.view.resolution(dx, dy, dz, rows[at + NORMAL], rows[at + NORMAL + 1], rows[at + NORMAL + 2]);
  }

  private recordImage(percept: Percept, { ids, bits }: Sight): void {
    const { targets, spec } = this.onboard;
    const camera = cameraPosition(percept.odometry, spec.camera);
    this.view.follow(percept);
    for (let i = 0; i < ids.length; i++) {
      const at = ids[i] * STRIDE;
      const needed = Math.max(USEFUL_SCORE, targets.rows[at + BEST] + PREDICTION_SLACK);
      if (needed > 1 || targets.tried[ids[i]] & bits[i]) continue;
      const resolution = this.resolution(ids[i], camera);
      if (resolution < needed) continue;
      const { rows } = targets;
      const sharpness = this.view.sharpness(
        rows[at + X] - camera[0],
        rows[at + X + 1] - camera[1],
        rows[at + X + 2] - camera[2],
      );
      // The blur is predicted less exactly than the resolution, so a point is only given up on a sharp image.
      if (targets.rows[at + KIND] === POINT ? sharpness === 1 : resolution * sharpness >= needed) {
        this.onboard.recordTry(ids[i], bits[i]);
      }
    }
  }

  private choose(percept: Percept): void {
    const { appraiser, targets, spec } = this.onboard;
    const camera = addScaled(cameraPosition(percept.odometry, spec.camera), percept.odometry.velocity, LEAD_S);
    const sight = (this.sight = appraiser.sightFrom(camera, this.rangeM));
    const unseen = sight.gains.slice();
    let best: Fixation | null = null;
    for (let tries = 0; tries < SEEDS; tries++) {
      const seed = richest(unseen);
      if (seed < 0) break;
      unseen[seed] = 0;
      const position = targets.vector(sight.ids[seed], X);
      const toward = normalize(subtract(position, camera));
      const squared = normalize(addScaled(toward, targets.vector(sight.ids[seed], NORMAL), tries % 2 ? 0 : -0.7));
      const fixation = this.appraise(addScaled(camera, squared, distance(position, camera)), camera, percept, unseen);
      if (fixation.gain > 0 && (!best || fixation.rate > best.rate)) best = fixation;
    }
    this.point = best?.point ?? null;
    this.rate = best?.rate ?? 0;
    this.backlog = sight.total;
    this.chosenAtS = percept.timeS;
  }

  /** Also lowers `unseen` for the targets in this view, so that the next one tried is another. */
  private appraise(point: Vec3, camera: Vec3, percept: Percept, unseen: number[]): Fixation {
    const { spec, targets } = this.onboard;
    const { ids, weights } = this.sight as Sight;
    const direction = subtract(point, camera);
    const maxPitch = radians(spec.camera.maxGimbalPitchDeg);
    const azimuth = azimuthOf(direction);
    const pitch = clamp(pitchOf(direction), -maxPitch, maxPitch);
    this.view.aim(azimuth, pitch);
    let gain = 0;
    for (let i = 0; i < ids.length; i++) {
      const score = this.resolution(ids[i], camera);
      if (score < USEFUL_SCORE) continue;
      gain += weights[i] * Math.max(0, worth(score) - worth(targets.rows[ids[i] * STRIDE + BEST]));
      unseen[i] *= 0.3;
    }
    return { point, gain, rate: gain / (SETTLE_S + slewS(azimuth, pitch, percept, spec)) };
  }
}

function richest(gains: readonly number[]): number {
  let best = -1;
  for (let i = 0; i < gains.length; i++) if (gains[i] > (best < 0 ? 0 : gains[best])) best = i;
  return best;
}

function slewS(azimuth: number, pitch: number, { odometry, gimbal }: Percept, { camera, flight }: DroneSpec): number {
  const turn = Math.abs(wrapAngle(azimuth - odometry.yawRad - gimbal.yawRad)) - AIM_TOLERANCE_RAD;
  const nod = Math.abs(pitch - gimbal.pitchRad) - AIM_TOLERANCE_RAD;
  const gimbalRate = radians(camera.maxGimbalRateDegPerS);
  return Math.max(0, turn / (gimbalRate + 0.8 * radians(flight.maxYawRateDegPerS)), nod / gimbalRate);
}
