import { addScaled, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import { AimPredictor } from '../control/aim-predictor.js';
import { envelopeOf } from '../navigation/envelope.js';
import type { WorldModel } from '../world-model.js';
import { bearingOf, cameraBearing, cameraPosition } from './camera-model.js';
import { aimAt, type Aim } from './gimbal-servo.js';
import { ImageLog } from './image-log.js';
import { ShotSearch } from './shot-search.js';

/** A shot is chosen for where the drone will be this much later. */
const LEAD_S = 0.25;
const MAX_SHOT_S = 0.45;
const MIN_SHOT_S = 0.15;
const IDLE_PERIOD_S = 0.35;
/** The share of a goal's gain that is taken to be lost for each second that the camera is late in turning to it. */
const UNREADY_LOSS_SHARE = 0.2;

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
  /** What the camera was last told to look at. */
  spot: Vec3 | null = null;
  private readonly images: ImageLog;
  private readonly predictor: AimPredictor;
  private readonly yawRateStepRadPerS: number;
  private point: Vec3 | null = null;
  private chosenAtS = -Infinity;
  private steady = false;

  constructor(private readonly world: WorldModel) {
    this.predictor = new AimPredictor(world.briefing);
    this.yawRateStepRadPerS = envelopeOf(world.briefing).yawRateStepRadPerS;
    this.search = new ShotSearch(world.targets, world.spec, this.yawRateStepRadPerS);
    this.images = new ImageLog(world);
  }

  /** Call once a tick, after `WorldModel.update`. */
  observe(percept: Percept, next: UpcomingView | null): void {
    if (percept.cameraFired) this.images.record(percept);
    const ageS = percept.timeS - this.chosenAtS;
    const taken = this.steady && percept.cameraFired && ageS > MIN_SHOT_S;
    if (this.point ? taken || ageS > MAX_SHOT_S : ageS > IDLE_PERIOD_S)
      this.choose(this.predictor.predict(percept), next);
  }

  /** Makes the next `observe` choose a shot anew. */
  reconsider(): void {
    this.chosenAtS = -Infinity;
  }

  /** With nothing in reach, the camera turns along `direction`. */
  aim(percept: Percept, direction: Vec3): Aim {
    this.spot = this.point ?? addScaled(percept.odometry.position, direction, 100);
    const aim = aimAt(this.spot, this.predictor.predict(percept), this.world.spec, this.yawRateStepRadPerS);
    this.predictor.record(aim);
    this.steady = aim.steady;
    return aim;
  }

  private choose(percept: Percept, next: UpcomingView | null): void {
    const { search } = this;
    const camera = addScaled(
      cameraPosition(percept.odometry, this.world.spec.camera),
      percept.odometry.velocity,
      LEAD_S,
    );
    let shot = search.best(this.images.lookFrom(camera), camera, cameraBearing(percept));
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
