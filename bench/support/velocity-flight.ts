import { greedyPolicy } from '../../agents/simple/greedy.js';
import { makeEnv, runMission, TICK_S, type ByAgent, type DroneSpec, type WithMessage } from '../../envs/index.js';
import { recordOf } from '../../src/core/record.js';
import { radians, wrapAngle } from '../../src/core/scalar.js';
import { addScaled, scale, subtract } from '../../src/core/vector.js';
import type { DroneStatus } from '../../src/mission/mission.js';
import type { Scene } from '../../src/mission/scene.js';

export const VELOCITY_OPTIONS = {
  action: 'velocity',
  observation: ['odometry', 'gimbal', 'voxels', 'neighbors', 'messages'],
} as const;

export type VelocityActions = ByAgent<WithMessage<Float32Array>>;

/** The action that keeps a drone on a recorded track, of which `from` is the present tick and `to` the next. */
function track({ flight, camera }: DroneSpec, now: DroneStatus, from: DroneStatus, to: DroneStatus): Float32Array {
  const { position, yawRad } = now.odometry;
  const change = subtract(to.odometry.velocity, from.odometry.velocity);
  const velocityGainPerS = 2 * flight.horizontalDamping * flight.horizontalFrequencyRadPerS;
  const ahead = addScaled(from.odometry.velocity, change, 1 / (TICK_S * velocityGainPerS));
  const [x, y, z] = scale(addScaled(ahead, subtract(from.odometry.position, position), 1.5), 1 / flight.maxSpeedMps);
  const gimbalStepRad = TICK_S * radians(camera.maxGimbalRateDegPerS);
  return Float32Array.of(
    Math.cos(yawRad) * x + Math.sin(yawRad) * y,
    Math.cos(yawRad) * y - Math.sin(yawRad) * x,
    z,
    wrapAngle(to.odometry.yawRad - yawRad) / (2 * TICK_S * radians(flight.maxYawRateDegPerS)),
    (to.gimbal.pitchRad - now.gimbal.pitchRad) / gimbalStepRad,
    (to.gimbal.yawRad - now.gimbal.yawRad) / gimbalStepRad,
  );
}

/**
 * Velocity actions, with a message each, that fly the mission of `greedy` on a seed. Played back, they keep the drones
 * busy at the structure with no planner in the timing. Random actions would stay near the starts or crash.
 */
export async function recordVelocityFlight(scenario: Scene, seed: number): Promise<VelocityActions[]> {
  const env = await makeEnv({ action: 'velocity', observation: ['messages'], scenario, profile: 'fast' });
  env.reset({ seed });
  const frames = [env.mission.status()];
  await runMission(scenario, greedyPolicy(), {
    seed,
    profile: 'fast',
    onTick: (mission) => frames.push(mission.status()),
  });
  const flight: VelocityActions[] = [];
  while (!env.ended) {
    const [from, to] = [0, 1].map((ahead) => frames[Math.min(flight.length + ahead, frames.length - 1)]);
    const now = env.mission.status();
    const actions = recordOf(env.agents, (agent) => {
      const i = env.possibleAgents.indexOf(agent);
      return { ...env.actionSpace(agent).sample(), action: track(scenario.fleet[i], now[i], from[i], to[i]) };
    });
    flight.push(actions);
    env.step(actions);
  }
  return flight;
}
