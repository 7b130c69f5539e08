import type { Referee } from '../core/arena.js';
import type { SimulatedDrone } from '../flight/drone.js';
import { boundingSphereOf, touchesHull, touchesTriangles, type HullMotion } from '../flight/hull.js';
import { geometryOf } from '../geometry/geometry.js';
import type { HullSpec } from '../protocol/hexarotor.js';
import { cameraRigOf, passesCameraRay, poseOf, type CameraRig } from '../scoring/capture.js';
import type { Scene } from './scene.js';

/** Answers the kernel's questions under `gazebo` physics, about a drone's flat hull and the official camera ray. */
export class HullReferee implements Referee {
  private readonly rigs: readonly CameraRig[];

  constructor(
    private readonly scene: Scene,
    private readonly drones: readonly SimulatedDrone[],
  ) {
    this.rigs = drones.map(({ spec }) => cameraRigOf(spec, 'gazebo'));
  }

  touchesStructure(drone: number, wallsOnly: number): boolean {
    const motion = this.motionOf(drone);
    const { center, radiusM } = boundingSphereOf(motion);
    const near = geometryOf(this.scene.triangles).trianglesNear(center, radiusM);
    if (!wallsOnly) return touchesTriangles(motion, near);
    const walls = near.filter((corners) => corners.some(([, , z]) => z > center[2]));
    // A drone that starts in contact with a wall may move away.
    return touchesTriangles(motion, walls) && !touchesTriangles({ ...motion, to: motion.from }, walls);
  }

  touchesDrone(a: number, b: number): boolean {
    return touchesHull(this.motionOf(a), this.motionOf(b));
  }

  passesCameraRay(index: number, point: number): boolean {
    const drone = this.drones[index];
    return passesCameraRay(
      this.scene,
      this.rigs[index],
      drone.odometry,
      poseOf(drone.arena, drone.camera).origin,
      point,
    );
  }

  private motionOf(drone: number): HullMotion {
    return { hull: this.rigs[drone].hull as HullSpec, ...this.drones[drone].step };
  }
}
