import { addScaled, type Vec3 } from '../../src/core/vector.js';
import { captureRangeM } from '../../src/protocol/optics.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { WorldModel } from '../world-model.js';
import { CameraModel, cameraPosition } from './camera-model.js';
import { USEFUL_SCORE, type ViewGain } from './gain-estimator.js';
import { FRAME_SHARE } from './shot-search.js';
import { BEST, KIND, NORMAL, POINT, STRIDE, X } from './targets.js';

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
  private readonly view: CameraModel;
  private readonly rangeM: number;
  private readonly imagesPerTry: number;
  /** The good images that each target has had since its last try was recorded. */
  private readonly images = new Map<number, number>();
  private inSight: ViewGain | null = null;
  private lookedAtS = -Infinity;

  constructor(private readonly world: WorldModel) {
    this.view = new CameraModel(world.spec.camera, FRAME_SHARE);
    this.rangeM = Math.min(captureRangeM(world.spec.camera), REACH_DEPTHS * world.gainEstimator.sharpDepthM + 1);
    this.imagesPerTry = world.briefing.physics === 'gazebo' ? GAZEBO_IMAGES_PER_TRY : 1;
  }

  /** Lists the targets in sight of a camera position. The images that follow are held against those. */
  lookFrom(camera: Vec3): ViewGain {
    return (this.inSight = this.world.gainEstimator.viewGainFrom(camera, this.rangeM));
  }

  /** For a camera that no planner aims. Call it once a tick, after `WorldModel.update`. */
  follow(percept: Percept): void {
    if (!percept.cameraFired) return;
    const { odometry, timeS } = percept;
    if (timeS - this.lookedAtS > LOOK_PERIOD_S) {
      this.lookedAtS = timeS;
      this.lookFrom(addScaled(cameraPosition(odometry, this.world.spec.camera), odometry.velocity, LOOK_PERIOD_S / 2));
    }
    this.record(percept);
  }

  /** Takes the percept of a tick in which the camera fired. */
  record(percept: Percept): void {
    if (!this.inSight) return;
    const { ids, bits } = this.inSight;
    const { rows, tried } = this.world.targets;
    const { view } = this;
    const [x, y, z] = cameraPosition(percept.odometry, this.world.spec.camera);
    view.follow(percept);
    for (let i = 0; i < ids.length; i++) {
      const at = ids[i] * STRIDE;
      const dx = rows[at + X] - x;
      const dy = rows[at + X + 1] - y;
      const dz = rows[at + X + 2] - z;
      const resolution = view.resolution(dx, dy, dz, rows[at + NORMAL], rows[at + NORMAL + 1], rows[at + NORMAL + 2]);
      if (resolution < USEFUL_SCORE || rows[at + BEST] > 0.99 || tried[ids[i]] & bits[i]) continue;
      const needed = Math.max(USEFUL_SCORE, rows[at + BEST] + PREDICTION_SLACK);
      if (resolution < Math.min(1, needed)) continue;
      const sharpness = view.sharpness(dx, dy, dz);
      // The blur is predicted less exactly than the resolution, so a point is only given up on a sharp image.
      if (rows[at + KIND] === POINT ? sharpness === 1 : resolution * sharpness >= needed) this.count(ids[i], bits[i]);
    }
  }

  private count(id: number, bit: number): void {
    const images = (this.images.get(id) ?? 0) + 1;
    if (images < this.imagesPerTry) return void this.images.set(id, images);
    this.images.delete(id);
    this.world.recordTry(id, bit);
  }
}
