import { Arena, type Address } from '../core/arena.js';
import { subtract, vectorAt, type Vec3 } from '../core/vector.js';
import { geometryOf } from '../geometry/geometry.js';
import type { InterestPoints, Scene } from '../mission/scene.js';
import { DEFAULT_CAMERA } from '../protocol/defaults.js';
import { hexarotorOf, type HullSpec } from '../protocol/hexarotor.js';
import type { GimbalState, Odometry } from '../protocol/percept.js';
import { writeOdometry } from '../protocol/readings.js';
import { cameraForKernel } from '../protocol/roster.js';
import type { CameraSpec, DroneSpec, Physics } from '../protocol/specs.js';
import { hiddenByHull, rayReachesSurface } from './gazebo-ray.js';
import { SURFACE_TOLERANCE_M } from './visibility.js';
import { useScene, workbench } from './workbench.js';

export { SURFACE_TOLERANCE_M } from './visibility.js';

/** One interest point in one image. */
export interface Sighting {
  readonly point: number;
  /** Blur quality times resolution quality, rounded to 32 bits so that sums of scores are exact in 64. */
  readonly score: number;
  readonly blurQuality: number;
}

/** A camera and what carries it. */
export interface CameraRig {
  readonly camera: CameraSpec;
  /** Given under `gazebo` physics, whose rays this hull can stop, and which may fall short by rounding. */
  readonly hull?: HullSpec;
}

/** The state of a body at the moment of a capture. */
export type BodyState = Omit<Odometry, 'yawRad'>;

/** A camera's position and axes, in the world frame. */
export interface CameraPose {
  readonly origin: Vec3;
  readonly forward: Vec3;
  /** Always level, since the gimbal cancels roll. */
  readonly left: Vec3;
  readonly up: Vec3;
}

interface Calls {
  newInterestPoints(): Address;
  newOdometry(): Address;
  shoot(points: Address, body: Address, pitchRad: number, yawRad: number, pitchRate: number, yawRate: number): Address;
}

/** The fields of the kernel's `Camera`. */
const CAMERA = { sightings: 0, scorer: 1 };

export function cameraRigOf(drone: DroneSpec, physics: Physics): CameraRig {
  return { camera: drone.camera, hull: physics === 'gazebo' ? hexarotorOf(drone).hull : undefined };
}

export const pointsForKernel = ({ positions, normals }: InterestPoints): object => ({
  positions,
  normals,
  toleranceM: SURFACE_TOLERANCE_M,
});

/** Of the last capture of a kernel's camera. */
export function sightingsOf(arena: Arena, camera: Address): Sighting[] {
  const { i32, f32, f64 } = arena;
  return arena
    .pooled(arena.field(camera, CAMERA.sightings))
    .map((at) => ({ point: i32[at >> 2], score: f32[(at >> 2) + 1], blurQuality: f64[(at >> 3) + 1] }));
}

export function poseOf(arena: Arena, camera: Address): CameraPose {
  const part = (index: number): Vec3 => arena.point(arena.field(arena.field(camera, CAMERA.scorer), index));
  return { origin: part(0), forward: part(1), left: part(2), up: part(3) };
}

/** Whether the official ray from a camera gets to a point that is in plain view. */
export function passesCameraRay(
  scene: Pick<Scene, 'triangles' | 'points'>,
  { camera, hull }: CameraRig,
  { orientation }: BodyState,
  origin: Vec3,
  point: number,
): boolean {
  if (!hull) return true;
  if (!rayReachesSurface(geometryOf(scene.triangles), scene.points, point, origin)) return false;
  return !hiddenByHull(hull, orientation, camera.mountM, subtract(vectorAt(scene.points.positions, point), origin));
}

function shoot(arena: Arena, points: Address, camera: CameraSpec, body: BodyState, gimbal: GimbalState): Address {
  const calls = arena.exports as Calls;
  const odometry = calls.newOdometry();
  writeOdometry(arena, odometry, body, NaN);
  const { pitchRad, yawRad, pitchRateRadPerS, yawRateRadPerS } = gimbal;
  return arena.build({ camera: cameraForKernel(camera) }, () =>
    calls.shoot(points, odometry, pitchRad, yawRad, pitchRateRadPerS, yawRateRadPerS),
  );
}

export function cameraPose(body: BodyState, gimbal: GimbalState, mountM: Vec3): CameraPose {
  const arena = workbench();
  return arena.briefly(() => poseOf(arena, shoot(arena, 0, { ...DEFAULT_CAMERA, mountM }, body, gimbal)));
}

/** An arena for each list of points that is photographed outside a mission. */
const studios = new WeakMap<InterestPoints, { arena: Arena; points: Address }>();

function studioOf(points: InterestPoints): { arena: Arena; points: Address } {
  let studio = studios.get(points);
  if (studio) return studio;
  const arena = new Arena();
  studio = { arena, points: arena.build(pointsForKernel(points), () => (arena.exports as Calls).newInterestPoints()) };
  studios.set(points, studio);
  return studio;
}

/** The points that one capture detects, in no particular order. Given the best scores so far, only those that improve on them. */
export function scoreCapture(
  scene: Pick<Scene, 'triangles' | 'points'>,
  rig: CameraRig,
  body: BodyState,
  gimbal: GimbalState,
  best?: Float32Array,
): Sighting[] {
  const { arena, points } = studioOf(scene.points);
  useScene(arena, scene);
  return arena.briefly(() => {
    const camera = shoot(arena, points, rig.camera, body, gimbal);
    const { origin } = poseOf(arena, camera);
    return sightingsOf(arena, camera).filter(
      ({ point, score }) => score > (best?.[point] ?? 0) && passesCameraRay(scene, rig, body, origin, point),
    );
  });
}
