// How near each camera came to detecting a point, by the simulator's own scorer on the recorded poses.
import { Quaternion, Vector3 } from 'three';
import type { RecordedDrone, Recording } from '../../../evaluation/recording/recording.js';
import { distance, ZERO, type Vec3 } from '../../../src/core/vector.js';
import { captureRangeM, type Optics } from '../../../src/protocol/optics.js';
import { ImageScorer, type CameraPose } from '../../../src/scoring/image-scorer.js';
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

/** The camera's pose in a frame, with its motion from one frame to another. */
function poseOf(drone: RecordedDrone, frame: number, [first, second]: readonly number[], frameS: number): CameraPose {
  const [now, from, to] = [frame, first, second].map((each) => cameraAt(drone, each));
  const axis = (x: number, y: number, z: number): Vec3 => new Vector3(x, y, z).applyQuaternion(now.attitude).toArray();
  const { x, y, z, w } = new Quaternion().multiplyQuaternions(to.attitude, from.attitude.invert());
  return {
    origin: now.position.toArray(),
    forward: axis(1, 0, 0),
    left: axis(0, 1, 0),
    up: axis(0, 0, 1),
    velocity: to.position.sub(from.position).divideScalar(frameS).toArray(),
    spin: new Vector3(x, y, z).multiplyScalar((2 * Math.sign(w)) / frameS).toArray(),
  };
}

function missIn(recording: Recording, drone: RecordedDrone, optics: Optics, frame: number, point: number): Miss {
  const target = new Vector3(...placeAt(recording.points, point));
  const { position, attitude } = cameraAt(drone, frame);
  if (position.distanceTo(target) > captureRangeM(optics)) return 'out of range';
  if (isHidden(recording, position, target)) return 'hidden';
  const poses = [
    [Math.max(0, frame - 1), frame],
    [frame, Math.min(recording.q.length - 1, frame + 1)],
  ].map((frames) => poseOf(drone, frame, frames, recording.frameS));
  const still = new ImageScorer(optics, { ...poses[0], velocity: ZERO, spin: ZERO });
  const { x, y, z } = target.clone().sub(position).applyQuaternion(attitude.invert());
  if (Math.abs(y) > x * still.tanHalfWidth || Math.abs(z) > x * still.tanHalfHeight) return 'out of view';
  if (!drone.commands?.cameraFired[frame]) return 'not fired';
  const [place, normal] = [recording.points, recording.normals].map((list) =>
    Float32Array.from(list ? placeAt(list, point) : ZERO),
  );
  const sharp = still.score(place, normal, 0);
  if (sharp === 0) return 'coarse';
  if (poses.some((pose) => new ImageScorer(optics, pose).score(place, normal, 0) < BLURRED_SHARE * sharp))
    return 'blurred';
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
