// How near each camera came to detecting a point, by the simulator's own formulas on the recorded poses.
import { Quaternion, Vector3 } from 'three';
import type { RecordedDrone, Recording } from '../../../evaluation/recording/recording.js';
import { radians } from '../../../src/core/scalar.js';
import { distance, ZERO } from '../../../src/core/vector.js';
import { MIN_SCORE } from '../../../src/protocol/constants.js';
import { captureRangeM, focalLengthPx, sharpDepthM, type Optics } from '../../../src/protocol/optics.js';
import { blurQuality, resolutionQuality } from '../../../src/scoring/image-quality.js';
import { placeAt } from './activity.js';
import { cameraAt } from './scene/pose.js';
import { isHidden } from './sight.js';

/** From the nearest miss to the widest. */
const MISSES = ['lost', 'blurred', 'coarse', 'not fired', 'out of view', 'hidden', 'out of range'] as const;
export type Miss = (typeof MISSES)[number];

/** Motion is known only as a mean over a frame, so blur is blamed wherever that mean costs more than this. */
const BLURRED_SHARE = 0.8;

export interface NearMiss {
  readonly miss: Miss;
  readonly drone: number;
  readonly frame: number;
  readonly distanceM: number;
}

/** The camera's turn from one frame to another × a point's offset, plus its shift, in the world frame. */
function motionOf(drone: RecordedDrone, frames: readonly number[], offset: Vector3): Vector3 {
  const [from, to] = frames.map((frame) => cameraAt(drone, frame));
  const { x, y, z, w } = new Quaternion().multiplyQuaternions(to.attitude, from.attitude.invert());
  return new Vector3(x, y, z)
    .multiplyScalar(2 * Math.sign(w))
    .cross(offset)
    .add(to.position.sub(from.position));
}

function missIn(recording: Recording, drone: RecordedDrone, optics: Optics, frame: number, point: number): Miss {
  const target = new Vector3(...placeAt(recording.points, point));
  const { position, attitude } = cameraAt(drone, frame);
  if (position.distanceTo(target) > captureRangeM(optics)) return 'out of range';
  if (isHidden(recording, position, target)) return 'hidden';
  const toCamera = attitude.invert();
  const offset = target.sub(position);
  const { x, y, z } = offset.clone().applyQuaternion(toCamera);
  const edge = (fovDeg: number): number => x * Math.tan(radians(fovDeg) / 2);
  if (Math.abs(y) > edge(optics.horizontalFovDeg) || Math.abs(z) > edge(optics.verticalFovDeg)) return 'out of view';
  if (!drone.commands?.cameraFired[frame]) return 'not fired';
  const normal = new Vector3(...(recording.normals ? placeAt(recording.normals, point) : ZERO)).applyQuaternion(
    toCamera,
  );
  const sharp = resolutionQuality(x, y, z, ...normal.toArray(), sharpDepthM(optics));
  if (!(sharp >= MIN_SCORE)) return 'coarse';
  const blurs = [
    [Math.max(0, frame - 1), frame],
    [frame, Math.min(recording.q.length - 1, frame + 1)],
  ].map((frames) => {
    const motion = motionOf(drone, frames, offset).multiplyScalar(optics.exposureS / recording.frameS);
    return blurQuality(x, y, z, ...motion.applyQuaternion(toCamera).toArray(), focalLengthPx(optics));
  });
  if (blurs.some((blur) => blur < BLURRED_SHARE || blur * sharp < MIN_SCORE)) return 'blurred';
  // Under ideal physics, only the rounding of a pose can have let in a point that was just outside the image.
  return recording.physics === 'gazebo' ? 'lost' : 'out of view';
}

const isNearer = (a: NearMiss, b: NearMiss): boolean =>
  (MISSES.indexOf(a.miss) - MISSES.indexOf(b.miss) || a.distanceM - b.distanceM) < 0;

/** In order of time, each miss that was nearer than all before it. None for a recording without the cameras' optics. */
export function nearMissesOf(recording: Recording, point: number): NearMiss[] {
  const target = placeAt(recording.points, point);
  const misses: NearMiss[] = [];
  for (let frame = 0; frame < recording.q.length; frame++) {
    recording.drones.forEach((drone, index) => {
      const { camera, track, crash } = drone;
      if (!camera.optics || (crash && frame >= crash.frame)) return;
      const optics = { ...camera, ...camera.optics };
      const distanceM = distance(placeAt(track, frame), target);
      const isFar = distanceM > captureRangeM(optics) + distance(camera.mountM, ZERO);
      const miss = isFar ? 'out of range' : missIn(recording, drone, optics, frame, point);
      const candidate = { miss, drone: index, frame, distanceM };
      if (misses.length === 0 || isNearer(candidate, misses[misses.length - 1])) misses.push(candidate);
    });
  }
  return misses;
}
