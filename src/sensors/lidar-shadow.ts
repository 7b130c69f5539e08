// Which of its LiDAR's rays an explorer's own rotors and body stop, under `gazebo` physics. Gazebo's scans show that a
// ray starts 0.3 m from the sensor: it passes through what is nearer, and stops at once if it starts inside a shape.
import { DEFAULT_FLIGHT } from '../protocol/defaults.js';
import { hexarotorOf } from '../protocol/hexarotor.js';

const RAY_START_M = 0.3;
/** The official sensor is this much higher than the stack takes it to be, which is `mountHeightM`. */
const ABOVE_MOUNT_M = 0.038;

// A drone of another radius casts the same shadow, as if its LiDAR had been scaled with it.
const { boxHalfSizeM, cylinders } = hexarotorOf({ role: 'explorer', flight: DEFAULT_FLIGHT.explorer }).hull;
const [HALF_X, HALF_Y, HALF_Z] = boxHalfSizeM;
// The hull is mirrored in x and in y, so the discs at 30° and 90° stand for all six. They lie in one plane.
const DISCS = cylinders.slice(0, 2);
const DISC_BOTTOM_M = DISCS[0].center[2] - DISCS[0].halfHeightM;
const DISC_TOP_M = DISCS[0].center[2] + DISCS[0].halfHeightM;

/** Whether the hull stops a ray, given as a unit vector in the body frame. */
export function isInShadow(mountHeightM: number, x: number, y: number, z: number): boolean {
  const heightM = mountHeightM + ABOVE_MOUNT_M;
  const ahead = Math.abs(x);
  const aside = Math.abs(y);
  const perZ = 1 / z;
  if (ahead * RAY_START_M <= HALF_X && aside * RAY_START_M <= HALF_Y) {
    const a = (HALF_Z - heightM) * perZ;
    const b = (-HALF_Z - heightM) * perZ;
    const enterM = Math.max(RAY_START_M, Math.min(a, b));
    if (enterM <= Math.min(Math.max(a, b), HALF_X / ahead, HALF_Y / aside)) return true;
  }

  const a = (DISC_TOP_M - heightM) * perZ;
  const b = (DISC_BOTTOM_M - heightM) * perZ;
  if (a < RAY_START_M && b < RAY_START_M) return false;
  const enterM = Math.max(RAY_START_M, Math.min(a, b));
  const leaveM = Math.max(a, b);
  for (let disc = 0; disc < DISCS.length; disc++) {
    const { center, radiusM } = DISCS[disc];
    const nearestM = Math.min(leaveM, Math.max(enterM, (center[0] * ahead + center[1] * aside) / (x * x + y * y)));
    const offX = nearestM * ahead - center[0];
    const offY = nearestM * aside - center[1];
    if (offX * offX + offY * offY <= radiusM * radiusM) return true;
  }
  return false;
}
