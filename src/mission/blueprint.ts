// A mission as the kernel's constructors read it: see `kernel/mission.ts`.
import { Random } from '../core/random.js';
import { radians } from '../core/scalar.js';
import { ZERO, type Vec3 } from '../core/vector.js';
import { boundingRadiusM } from '../flight/hull.js';
import { GROUND_BAND_M } from '../geometry/geometry.js';
import { CONTROL_STEPS_PER_TICK, ticksAtLeast } from '../protocol/constants.js';
import { OPEN_CHANNEL } from '../protocol/defaults.js';
import { hexarotorOf, ROTOR_ANGLES_RAD } from '../protocol/hexarotor.js';
import { rosterForKernel } from '../protocol/roster.js';
import type { Disturbances, DroneSpec, Profile, RadioSpec } from '../protocol/specs.js';
import { pointsForKernel } from '../scoring/capture.js';
import { lidarPatternOf } from '../sensors/lidar.js';
import { disturbancesOf, hasSensorNoise, physicsOf } from './rules.js';
import type { Scene } from './scene.js';

/** Seeds a generator of the kernel. */
const seedOf = (seed: number, stream: string): number => new Random(seed, stream).int(2 ** 32);

function meanWindMps({ windSpeedMps, windTowardsDeg }: Disturbances, seed: number): Vec3 {
  if (windSpeedMps === 0) return ZERO;
  const towardsRad = radians(windTowardsDeg ?? new Random(seed, 'wind').uniform(-180, 180));
  return [windSpeedMps * Math.cos(towardsRad), windSpeedMps * Math.sin(towardsRad), 0];
}

function airframeOf(drone: DroneSpec): object {
  const hexarotor = hexarotorOf(drone);
  const { hull } = hexarotor;
  const size = { radiusM: boundingRadiusM(hull), halfHeightM: hull.boxHalfSizeM[2] };
  return { hexarotor, rotorAnglesRad: ROTOR_ANGLES_RAD, groundBandM: GROUND_BAND_M, ...size };
}

function radioOf(radio: RadioSpec, seed: number): object {
  return {
    ...radio,
    messages: { ...OPEN_CHANNEL, ...radio.messages },
    gossip: { ...OPEN_CHANNEL, ...radio.gossip },
    keyframes: { ...OPEN_CHANNEL, ...radio.keyframes },
    seed: seedOf(seed, 'radio'),
  };
}

export function blueprintOf(scene: Scene, fleet: readonly DroneSpec[], seed: number, profile: Profile): object {
  const { station, boxes, budgetS, rules } = scene;
  const physics = physicsOf(scene);
  const disturbances = disturbancesOf(scene);
  const { gustMps, gustTimeS, commandLatencyS } = disturbances;
  const noisy = hasSensorNoise(disturbances);
  const wind = meanWindMps(disturbances, seed);
  const members = fleet.map((drone) => {
    const own = noisy || gustMps > 0 ? seedOf(seed, `disturbances/${drone.name}`) : 0;
    return {
      seed: own,
      meanWindMps: wind,
      gustMps,
      gustTimeS,
      latencySteps: ticksAtLeast(commandLatencyS * CONTROL_STEPS_PER_TICK),
      airframe: physics === 'gazebo' ? airframeOf(drone) : null,
      noise: noisy ? { ...disturbances, seed: own } : null,
      automaticTrigger: rules.trigger === 'auto',
      lidarPattern: drone.lidar && lidarPatternOf(drone.lidar, profile, physics),
    };
  });
  const roster = rosterForKernel({ fleet, station, boxes, budgetS });
  return { roster, radio: radioOf(rules.radio, seed), points: pointsForKernel(scene.points), members };
}
