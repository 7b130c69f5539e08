import type { OrientedBox } from '../core/box.js';
import type { Random } from '../core/random.js';
import { copyWith } from '../core/record.js';
import { radians, wrapAngle } from '../core/scalar.js';
import { distance, DOWN, type Vec3 } from '../core/vector.js';
import { geometryOf, GROUND_BAND_M, type Geometry } from '../geometry/geometry.js';
import { hexarotorOf } from '../protocol/hexarotor.js';
import type { Briefing } from '../protocol/policy.js';
import type { DroneSpec, Profile } from '../protocol/specs.js';
import { disturbancesOf, isDisturbed, physicsOf } from './rules.js';
import type { Scene } from './scene.js';

const ATTEMPTS = 12;
/** Within this gap of a surface or of another drone's sphere, jitter may only widen the gap. */
const GAP_M = 0.5;
const ROUNDING_M = 1e-4;

/** The fleet with the starts of one episode. A drone for which no safe place is drawn keeps its own. */
export function jitterStarts(scene: Scene, random: Random): DroneSpec[] {
  const { startJitterM, startYawJitterDeg } = scene.rules;
  const geometry = geometryOf(scene.triangles);
  const fleet = [...scene.fleet];
  scene.fleet.forEach((drone, index) => {
    const turnRad = radians(random.uniform(-startYawJitterDeg, startYawJitterDeg));
    const startYawRad = turnRad === 0 ? drone.startYawRad : wrapAngle(drone.startYawRad + turnRad);
    const others = fleet.filter((_, other) => other !== index);
    const shifted = (axis: number): number => drone.start[axis] + random.uniform(-startJitterM, startJitterM);
    let { start } = drone;
    for (let attempt = 0; attempt < ATTEMPTS && startJitterM > 0; attempt++) {
      const candidate: Vec3 = [shifted(0), shifted(1), start[2]];
      if (keepsApart(drone, candidate, others) && keepsClear(geometry, drone, candidate)) {
        start = candidate;
        break;
      }
    }
    fleet[index] = copyWith(drone, { start, startYawRad });
  });
  return fleet;
}

/** Spheres that overlap go on doing so. Otherwise the seed would decide whether a pair may climb side by side. */
function keepsApart(drone: DroneSpec, candidate: Vec3, others: readonly DroneSpec[]): boolean {
  return others.every(({ start, flight }) => {
    const touchingM = drone.flight.radiusM + flight.radiusM;
    const beforeM = distance(drone.start, start);
    const afterM = distance(candidate, start);
    return afterM >= Math.min(touchingM + GAP_M, beforeM) && (beforeM >= touchingM || afterM < touchingM);
  });
}

/** On the same side of every wall, no nearer to one than need be, and on the same floor. */
function keepsClear(geometry: Geometry, { start, flight }: DroneSpec, candidate: Vec3): boolean {
  const enoughM = flight.radiusM + GAP_M;
  const clearanceM = (at: Vec3): number => Math.min(enoughM, geometry.distanceToSurface(at, enoughM));
  const dropM = (at: Vec3): number => Math.min(enoughM, geometry.firstHit(at, DOWN, enoughM));
  if (!geometry.segmentClear(start, candidate) || Math.abs(dropM(candidate) - dropM(start)) > GROUND_BAND_M)
    return false;
  if (clearanceM(candidate) < clearanceM(start) - ROUNDING_M) return false;
  // On a platform the nearest surface is the floor, which hides a wall. A sphere lifted off the floor finds it.
  const lifted = (at: Vec3): Vec3 => [at[0], at[1], at[2] + enoughM];
  return clearanceM(lifted(candidate)) >= clearanceM(lifted(start)) - ROUNDING_M;
}

const copy = (vector: Vec3): Vec3 => [vector[0], vector[1], vector[2]];

function copyBox({ center, size, axes }: OrientedBox): OrientedBox {
  return { center: copy(center), size: copy(size), axes: [copy(axes[0]), copy(axes[1]), copy(axes[2])] };
}

function copyDrone(drone: DroneSpec): DroneSpec {
  return copyWith(drone, {
    start: copy(drone.start),
    flight: copyWith(drone.flight),
    camera: copyWith(drone.camera, { mountM: copy(drone.camera.mountM) }),
    lidar: drone.lidar && copyWith(drone.lidar),
  });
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
    station: copyWith(scene.station, { position: copy(scene.station.position) }),
    budgetS: scene.budgetS,
    profile,
    trigger: scene.rules.trigger,
    radio: structuredClone(scene.rules.radio),
    physics,
    ...(physics === 'gazebo' && own && { hexarotor: hexarotorOf(own) }),
    ...(isDisturbed(disturbances) && { disturbances: forecast as Briefing['disturbances'] }),
  };
}
