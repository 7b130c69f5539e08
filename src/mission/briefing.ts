import type { OrientedBox } from '../core/box.js';
import type { Vec3 } from '../core/vector.js';
import { hexarotorOf } from '../protocol/hexarotor.js';
import type { Briefing } from '../protocol/policy.js';
import type { DroneSpec, Profile } from '../protocol/specs.js';
import { disturbancesOf, isDisturbed, physicsOf } from './rules.js';
import type { Scene } from './scene.js';

const copy = (vector: Vec3): Vec3 => [vector[0], vector[1], vector[2]];

function copyBox({ center, size, axes }: OrientedBox): OrientedBox {
  return { center: copy(center), size: copy(size), axes: [copy(axes[0]), copy(axes[1]), copy(axes[2])] };
}

function copyDrone(drone: DroneSpec): DroneSpec {
  return {
    ...drone,
    start: copy(drone.start),
    flight: { ...drone.flight },
    camera: { ...drone.camera, mountM: copy(drone.camera.mountM) },
    lidar: drone.lidar && { ...drone.lidar },
  };
}

/** A briefing that shares no object with the scene, the mission or another briefing. */
export function writeBriefing(self: string, scene: Scene, fleet: readonly DroneSpec[], profile: Profile): Briefing {
  const physics = physicsOf(scene);
  const own = fleet.find(({ name }) => name === self);
  const disturbances = disturbancesOf(scene);
  const forecast = Object.fromEntries(Object.entries(disturbances).filter(([key]) => key !== 'windTowardsDeg'));
  return {
    self,
    boxes: scene.boxes.map(copyBox),
    fleet: fleet.map(copyDrone),
    station: { ...scene.station, position: copy(scene.station.position) },
    budgetS: scene.budgetS,
    profile,
    trigger: scene.rules.trigger,
    radio: { ...scene.rules.radio },
    physics,
    ...(physics === 'gazebo' && own && { hexarotor: hexarotorOf(own) }),
    ...(isDisturbed(disturbances) && { disturbances: forecast as Briefing['disturbances'] }),
  };
}
