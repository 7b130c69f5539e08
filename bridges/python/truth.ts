// Ground truth as flat arrays, for rewards, critics and loggers. Drones are in fleet order.
import type { DroneStatus, Mission } from '../../src/mission/mission.js';

/** What stays the same throughout an episode. */
export const sceneArrays = ({ scene, fleet }: Mission): object => ({
  names: fleet.map(({ name }) => name),
  triangles: scene.triangles,
  points: scene.points.positions,
  normals: scene.points.normals,
  station: Float64Array.from(scene.station.position),
});

export function truthArrays(mission: Mission): object {
  const { delivered, captured, q } = mission.scoreboard;
  const drones = mission.status();
  const rows = (read: (drone: DroneStatus) => readonly number[]): Float64Array =>
    Float64Array.from(drones.flatMap(read));
  return {
    q,
    timeS: mission.timeS,
    timeLeftS: mission.timeLeftS,
    scores: delivered.best,
    holders: Int32Array.from(delivered.holder),
    capturedScores: captured.best,
    capturedHolders: Int32Array.from(captured.holder),
    alive: Uint8Array.from(drones, ({ alive }) => Number(alive)),
    positions: rows(({ odometry }) => odometry.position),
    orientations: rows(({ odometry }) => odometry.orientation),
    velocities: rows(({ odometry }) => odometry.velocity),
    angularVelocities: rows(({ odometry }) => odometry.angularVelocity),
    gimbals: rows(({ gimbal }) => [gimbal.pitchRad, gimbal.yawRad]),
  };
}
