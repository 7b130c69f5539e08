import { Pool } from '../../../src/core/kernel/lists';
import { addScaled, subtract, Vec } from '../../../src/core/kernel/vector';
import { CameraModel, cameraPosition, FRAME_SHARE } from '../../map/kernel/camera-model';
import { Prospect, USEFUL_SCORE } from '../../map/kernel/gain-estimator';
import { WorldModel } from './world-model';

/** The range within which targets are considered, in multiples of the sharp depth. */
const REACH_DEPTHS = 1.9;
/** A point that scores this much under its prediction was hidden. */
const PREDICTION_SLACK = 0.06;
/** The official camera ray misses a point in plain view about half of the time, so one image proves little. */
const GAZEBO_IMAGES_PER_TRY = 2;
/** `follow` lists the targets in sight this often, for where the drone will be at half that time. */
const LOOK_PERIOD_S = 0.45;

/** Records which targets each image should have covered, and so the tries that were in vain. */
export class ImageLog {
  readonly inSight: Pool<Prospect> = new Pool<Prospect>();
  private readonly view: CameraModel;
  private readonly rangeM: f64;
  private readonly imagesPerTry: i32;
  private lookedAtS: f64 = -Infinity;

  constructor(private readonly world: WorldModel) {
    const camera = world.briefing.spec.camera;
    this.view = new CameraModel(camera, FRAME_SHARE);
    this.rangeM = min(camera.captureRangeM, REACH_DEPTHS * camera.sharpDepthM + 1);
    this.imagesPerTry = world.briefing.hexarotor ? GAZEBO_IMAGES_PER_TRY : 1;
  }

  /** Lists the targets in sight of a camera position. The images that follow are held against those. */
  lookFrom(camera: Vec): void {
    this.world.gainEstimator.viewFrom(camera, this.rangeM, this.inSight);
  }

  /** For a camera that no planner aims. Call it once a tick, after `WorldModel.update`. */
  follow(): void {
    const percept = this.world.briefing.percept;
    if (percept.cameraFired && percept.timeS - this.lookedAtS > LOOK_PERIOD_S) {
      this.lookedAtS = percept.timeS;
      this.lookFrom(
        addScaled(cameraPosition(percept.odometry, this.view.camera), percept.odometry.velocity, LOOK_PERIOD_S / 2),
      );
    }
    this.record();
  }

  /** Takes this tick's image, if there is one. */
  record(): void {
    const percept = this.world.briefing.percept;
    if (!percept.cameraFired || this.inSight.length == 0) return;
    const view = this.view;
    const camera = cameraPosition(percept.odometry, view.camera);
    view.follow(percept.odometry, percept.gimbal);
    for (let i = 0; i < this.inSight.length; i++) {
      const bit = this.inSight[i].bit;
      const target = this.world.targets.all[this.inSight[i].id];
      const offset = subtract(target.position, camera);
      const resolution = view.resolution(offset, target.normal);
      if (resolution < USEFUL_SCORE || target.best > 0.99 || target.tried & bit) continue;
      const needed = max(USEFUL_SCORE, target.best + PREDICTION_SLACK);
      if (resolution < min(1, needed)) continue;
      const sharpness = view.sharpness(offset);
      // The blur is predicted less exactly than the resolution, so a point is only given up on a sharp image.
      if (!(target.isPoint ? sharpness == 1 : resolution * sharpness >= needed) || ++target.images < this.imagesPerTry)
        continue;
      target.images = 0;
      this.world.record(target, 0, bit);
    }
  }
}
