import { addScaled, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import { GimbalServo, type Aim } from '../control/gimbal-servo.js';
import { bearingOf, cameraBearing, cameraPosition, rayThrough } from '../map/camera-model.js';
import { ImageLog } from '../team/image-log.js';
import type { WorldModel } from '../team/world-model.js';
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
  private readonly servo: GimbalServo;
  private point: Vec3 | null = null;
  private chosenAtS = -Infinity;
  private steady = false;

  constructor(private readonly world: WorldModel) {
    this.servo = new GimbalServo(world.onboard);
    this.search = new ShotSearch(world);
    this.images = new ImageLog(world);
  }

  /** Call once a tick, after `WorldModel.update`. */
  observe(percept: Percept, next: UpcomingView | null): void {
    this.images.record();
    const ageS = percept.timeS - this.chosenAtS;
    const taken = this.steady && percept.cameraFired && ageS > MIN_SHOT_S;
    if (this.point ? taken || ageS > MAX_SHOT_S : ageS > IDLE_PERIOD_S) this.choose(percept.timeS, next);
  }

  /** Makes the next `observe` choose a shot anew. */
  reconsider(): void {
    this.chosenAtS = -Infinity;
  }

  /** With nothing in reach, the camera turns along `direction`. */
  aim(percept: Percept, direction: Vec3): Aim {
    this.spot = this.point ?? addScaled(percept.odometry.position, direction, 100);
    const aim = this.servo.track(this.spot);
    this.steady = aim.steady;
    return aim;
  }

  private choose(timeS: number, next: UpcomingView | null): void {
    const { search } = this;
    const ahead = this.servo.predict();
    const camera = addScaled(cameraPosition(ahead.odometry, this.world.spec.camera), ahead.odometry.velocity, LEAD_S);
    let shot = search.best(this.images.lookFrom(camera), camera, cameraBearing(ahead));
    if (shot && next && next.inS > 0.3) {
      const look = bearingOf(subtract(next.lookAt, next.from));
      const lateS = shot.durationS + search.slewS(shot, look.azimuthRad, look.pitchRad) - next.inS;
      if (shot.gain < UNREADY_LOSS_SHARE * next.gain * Math.min(lateS, shot.durationS)) shot = null;
    }
    this.point = shot && addScaled(camera, rayThrough(shot, 0, 0), shot.depthM);
    this.chosenAtS = timeS;
  }
}
