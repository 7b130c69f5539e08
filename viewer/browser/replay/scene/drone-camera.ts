import { MathUtils, Matrix4, PerspectiveCamera, Quaternion } from 'three';
import type { Recording } from '../../../../evaluation/recording/recording.js';
import { radians } from '../../../../src/core/scalar.js';
import { element } from '../../shared/dom.js';
import { counted, decimal } from '../../shared/format.js';
import type { ReplayFrame } from '../state.js';
import { hasCrashed, SCORING_S, scoringAt } from '../timeline.js';
import { cameraAt } from './pose.js';

/** The image takes this share of the view, so that what it just misses shows too. */
const IMAGE_SHARE = 0.8;
const NEAR_M = 0.1;
/** A drone's camera looks along x with z up, and three.js's along −z with y up. */
const TO_THREE = new Quaternion().setFromRotationMatrix(
  new Matrix4().set(0, 0, -1, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1),
);

/** The view through a drone's camera, with the outline of its image and a count of what it is scoring. */
export class DroneCamera {
  readonly caption = element('span', { id: 'scoring' });
  readonly outline = element('div', { class: 'image', hidden: '' }, this.caption);
  private readonly camera: PerspectiveCamera;

  constructor(
    private readonly recording: Recording,
    farM: number,
  ) {
    this.camera = new PerspectiveCamera(1, 1, NEAR_M, farM);
  }

  /** Returns the camera to draw with, if a drone's is chosen. */
  update({ state, frame }: ReplayFrame, aspect: number): PerspectiveCamera | undefined {
    this.outline.hidden = state.cameraOf === null;
    if (state.cameraOf === null) return undefined;
    const { camera, recording } = this;
    const drone = recording.drones[state.cameraOf];
    const [across, up] = [drone.camera.horizontalFovDeg, drone.camera.verticalFovDeg].map((deg) =>
      Math.tan(radians(deg) / 2),
    );
    const viewUp = Math.max(up, across / aspect) / IMAGE_SHARE;
    const { position, attitude } = cameraAt(drone, state.frame);
    camera.position.copy(position);
    camera.quaternion.copy(attitude).multiply(TO_THREE);
    Object.assign(camera, { aspect, fov: MathUtils.radToDeg(2 * Math.atan(viewUp)) }).updateProjectionMatrix();
    Object.assign(this.outline.style, {
      width: `${(100 * across) / aspect / viewUp}%`,
      height: `${(100 * up) / viewUp}%`,
    });

    const scores = [...scoringAt(recording, drone, frame).values()];
    const mean = scores.length > 0 ? `, mean score ${decimal(scores.reduce((a, b) => a + b) / scores.length, 2)}` : '';
    const scoring = `raised its score for ${counted(scores.length, 'point')} in the last ${SCORING_S} s${mean}`;
    this.caption.textContent = `${drone.name} ${hasCrashed(drone, frame) ? 'has crashed' : scoring}`;
    return camera;
  }
}
