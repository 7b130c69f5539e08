import { addScaled, subtract, type Vec3 } from '../../src/core/vector.js';
import { captureRangeM } from '../../src/protocol/optics.js';
import type { Percept } from '../../src/protocol/percept.js';
import { AimPredictor } from '../control/aim-predictor.js';
import { envelopeOf } from '../navigation/envelope.js';
import type { WorldModel } from '../world-model.js';
import { bearingOf, cameraBearing, cameraPosition } from './camera-model.js';
import { USEFUL_SCORE, type ViewGain } from './gain-estimator.js';
import { aimAt, type Aim } from './gimbal-servo.js';
import { ShotSearch } from './shot-search.js';
import { BEST, KIND, POINT, STRIDE, X } from './targets.js';

/** A shot is chosen for where the drone will be this much later. */
const LEAD_S = 0.25;
const MAX_SHOT_S = 0.45;
const MIN_SHOT_S = 0.15;
const IDLE_PERIOD_S = 0.35;
/** The range within which targets are considered, in multiples of the sharp depth. */
const REACH_DEPTHS = 1.9;
/** A point that scores this much under its prediction was hidden. */
const PREDICTION_SLACK = 0.06;
/** The share of a goal's gain that is taken to be lost for each second that the camera is late in turning to it. */
const UNREADY_LOSS_SHARE = 0.2;

/** The official camera ray misses a point in plain view about half of the time, so one image proves little. */
const GAZEBO_IMAGES_PER_TRY = 2;

/** The view at the drone's goal, which the camera should have turned to on arrival. */
export interface UpcomingView {
  readonly lookAt: Vec3;
  readonly from: Vec3;
  readonly inS: number;
  readonly gain: number;
}

/**
 * Greedy next-best-view control of the camera: it slews to the shot with the most gain per second, tracks it for one
 * sharp image, and chooses again. It also records which targets each image should have covered.
 */
export class CameraPlanner {
  readonly search: ShotSearch;
  private readonly rangeM: number;
  private readonly predictor: AimPredictor;
  private readonly yawRateStepRadPerS: number;
  private readonly imagesPerTry: number;
  /** The good images that each target has had since its last try was recorded. */
  private readonly images = new Map<number, number>();
  private viewGain: ViewGain | null = null;
  private point: Vec3 | null = null;
  private chosenAtS = -Infinity;
  private steady = false;

  constructor(private readonly world: WorldModel) {
    this.predictor = new AimPredictor(world.briefing);
    this.yawRateStepRadPerS = envelopeOf(world.briefing).yawRateStepRadPerS;
    this.imagesPerTry = world.briefing.physics === 'gazebo' ? GAZEBO_IMAGES_PER_TRY : 1;
    this.search = new ShotSearch(world.targets, world.spec, this.yawRateStepRadPerS);
    this.rangeM = Math.min(captureRangeM(world.spec.camera), REACH_DEPTHS * world.gainEstimator.sharpDepthM + 1);
  }

  /** Call once a tick, after `WorldModel.update`. */
  observe(percept: Percept, next: UpcomingView | null): void {
    if (percept.cameraFired && this.viewGain) this.recordImage(percept, this.viewGain);
    const ageS = percept.timeS - this.chosenAtS;
    const taken = this.steady && percept.cameraFired && ageS > MIN_SHOT_S;
    if (this.point ? taken || ageS > MAX_SHOT_S : ageS > IDLE_PERIOD_S)
      this.choose(this.predictor.predict(percept), next);
  }

  /** With nothing in reach, the camera turns along `direction`. */
  aim(percept: Percept, direction: Vec3): Aim {
    const point = this.point ?? addScaled(percept.odometry.position, direction, 100);
    const aim = aimAt(point, this.predictor.predict(percept), this.world.spec, this.yawRateStepRadPerS);
    this.predictor.record(aim);
    this.steady = aim.steady;
    return aim;
  }

  private recordImage(percept: Percept, { ids, bits }: ViewGain): void {
    const { rows, tried } = this.world.targets;
    const { search } = this;
    const [x, y, z] = cameraPosition(percept.odometry, this.world.spec.camera);
    search.view.follow(percept);
    for (let i = 0; i < ids.length; i++) {
      const at = ids[i] * STRIDE;
      const resolution = search.resolution(ids[i], x, y, z);
      if (resolution < USEFUL_SCORE || rows[at + BEST] > 0.99 || tried[ids[i]] & bits[i]) continue;
      const needed = Math.max(USEFUL_SCORE, rows[at + BEST] + PREDICTION_SLACK);
      if (resolution < Math.min(1, needed)) continue;
      const sharpness = search.view.sharpness(rows[at + X] - x, rows[at + X + 1] - y, rows[at + X + 2] - z);
      // The blur is predicted less exactly than the resolution, so a point is only given up on a sharp image.
      if (rows[at + KIND] === POINT ? sharpness === 1 : resolution * sharpness >= needed) {
        this.countImage(ids[i], bits[i]);
      }
    }
  }

  private countImage(id: number, bit: number): void {
    const images = (this.images.get(id) ?? 0) + 1;
    if (images < this.imagesPerTry) return void this.images.set(id, images);
    this.images.delete(id);
    this.world.recordTry(id, bit);
  }

  private choose(percept: Percept, next: UpcomingView | null): void {
    const { search } = this;
    const camera = addScaled(
      cameraPosition(percept.odometry, this.world.spec.camera),
      percept.odometry.velocity,
      LEAD_S,
    );
    this.viewGain = this.world.gainEstimator.viewGainFrom(camera, this.rangeM);
    let shot = search.best(this.viewGain, camera, cameraBearing(percept));
    if (shot && next && next.inS > 0.3) {
      const look = bearingOf(subtract(next.lookAt, next.from));
      const lateS = shot.durationS + search.slewS(shot, look.azimuthRad, look.pitchRad) - next.inS;
      if (shot.gain < UNREADY_LOSS_SHARE * next.gain * Math.min(lateS, shot.durationS)) shot = null;
    }
    if (shot) search.view.aim(shot.azimuthRad, shot.pitchRad);
    this.point = shot && addScaled(camera, search.view.rayThrough(0, 0), shot.depthM);
    this.chosenAtS = percept.timeS;
  }
}
