// What a teacher did, as the student's action, judged from the percepts that followed.
import { VIEWPOINT } from '../../envs/node/index.js';
import { clamp, radians, wrapAngle } from '../../src/core/scalar.js';
import { distance, dot, lerp, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Goal } from '../../onboard/planning/candidate.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { DroneSpec } from '../../src/protocol/specs.js';

/** About the time from one decision to the next. */
export const RELABEL_WINDOW_S = 3;
/** Looking the opposite way counts as being twice this far off. */
const LOOK_WEIGHT_M = 1;

function cameraDirection({ odometry, gimbal }: Percept): Vec3 {
  const yawRad = odometry.yawRad + gimbal.yawRad;
  const level = Math.cos(gimbal.pitchRad);
  return [level * Math.cos(yawRad), level * Math.sin(yawRad), -Math.sin(gimbal.pitchRad)];
}

/** The candidate whose straight flight and view come closest to `flown`, which begins at the decision. */
export function matchingViewpoint(
  candidates: readonly Pick<Goal, 'position' | 'lookAt' | 'travelS'>[],
  flown: readonly Percept[],
): number {
  const [{ odometry, timeS }] = flown;
  const looked = cameraDirection(flown[flown.length - 1]);
  const misses = candidates.map(({ position, lookAt, travelS }) => {
    const offM = flown.reduce((sum, then) => {
      const planned = lerp(odometry.position, position, Math.min(1, (then.timeS - timeS) / Math.max(travelS, 1e-3)));
      return sum + distance(planned, then.odometry.position);
    }, 0);
    return offM / flown.length + LOOK_WEIGHT_M * (1 - dot(looked, normalize(subtract(lookAt, position))));
  });
  return candidates.length === 0 ? VIEWPOINT.CONTINUE : VIEWPOINT.FIRST_CANDIDATE + misses.indexOf(Math.min(...misses));
}

/** The `velocity` action, with its trigger, that leads from one percept to a later one. */
export function matchingVelocity(
  { flight, camera }: DroneSpec,
  maxSpeedMps: number,
  from: Percept,
  to: Percept,
): number[] {
  const speedMps = Math.min(flight.maxSpeedMps, maxSpeedMps);
  const [x, y, z] = to.odometry.velocity;
  const [cos, sin] = [Math.cos(from.odometry.yawRad), Math.sin(from.odometry.yawRad)];
  const rateShare = (changeRad: number, limitDegPerS: number): number =>
    limitDegPerS > 0 ? changeRad / (to.timeS - from.timeS) / radians(limitDegPerS) : 0;
  return [
    (cos * x + sin * y) / speedMps,
    (cos * y - sin * x) / speedMps,
    z / speedMps,
    rateShare(wrapAngle(to.odometry.yawRad - from.odometry.yawRad), flight.maxYawRateDegPerS),
    rateShare(to.gimbal.pitchRad - from.gimbal.pitchRad, camera.maxGimbalRateDegPerS),
    rateShare(to.gimbal.yawRad - from.gimbal.yawRad, camera.maxGimbalRateDegPerS),
    to.cameraFired ? 1 : -1,
  ].map((share) => clamp(share, -1, 1));
}
