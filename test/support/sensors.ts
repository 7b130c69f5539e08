import type { Address } from '../../src/core/arena.js';
import { eulerAnglesOf } from '../../src/core/rotation.js';
import { ZERO } from '../../src/core/vector.js';
import { Mission } from '../../src/mission/mission.js';
import { DEFAULT_LIDAR } from '../../src/protocol/defaults.js';
import type { Odometry } from '../../src/protocol/percept.js';
import { writeOdometry } from '../../src/protocol/readings.js';
import type { LidarSpec, Physics, Profile } from '../../src/protocol/specs.js';
import { explorer, sceneOf } from './missions.js';

interface Calls {
  truthOf(member: Address): Address;
  measure(member: Address, tick: number): void;
}

/** An explorer's LiDAR, held at any pose in any tick. Each call gives the scan, and whether it made a keyframe. */
export function heldLidar(
  triangles: Float32Array,
  profile: Profile,
  physics: Physics,
  changes: Partial<LidarSpec> = {},
) {
  const fleet = [{ ...explorer('a', [0, 0, 500]), lidar: { ...DEFAULT_LIDAR, ...changes } }];
  const { drones, simulation } = new Mission(
    { ...sceneOf({ fleet, rules: { physics } }), triangles },
    { seed: 0, profile },
  );
  const [drone] = drones;
  return ({ position, orientation }: Pick<Odometry, 'position' | 'orientation'>, tick: number) => {
    simulation.resume();
    const calls = drone.arena.exports as Calls;
    const body = { position, orientation, velocity: ZERO, angularVelocity: ZERO };
    writeOdometry(drone.arena, calls.truthOf(drone.address), body, eulerAnglesOf(orientation)[2]);
    calls.measure(drone.address, tick);
    return { scan: drone.scan!, madeKeyframe: drone.keyframeClouds !== null };
  };
}
