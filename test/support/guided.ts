import { makeEnv, readObservation, TASKS, type ObservationOption } from '../../envs/index.js';
import { rotateAboutZ } from '../../src/core/rotation.js';
import { add, limit, scale, subtract, type Vec3 } from '../../src/core/vector.js';
import { sceneOf, type SceneParts } from './missions.js';

/** Where a drone is to fly and to look, in the world. It stays, and looks along x, unless told otherwise. */
type Orders = Record<string, { goal?: Vec3; spot?: Vec3 }>;

/** A scene under `team-v2`'s observations, flown by places in the world. */
export async function guidedTeam(parts: SceneParts, ...more: ObservationOption[]) {
  const observation = [...TASKS['team-v2'].observation, ...more];
  const env = await makeEnv({ scenario: sceneOf(parts), action: 'guided', observation });
  let { observations } = env.reset({ seed: 0 });
  const odometry = (name: string) => env.mission.percept(name).odometry;
  const wayTo = (name: string, place: Vec3, unitM: number) =>
    limit(scale(rotateAboutZ(subtract(place, odometry(name).position), -odometry(name).yawRad), 1 / unitM), 1);
  return {
    env,
    position: (name: string) => odometry(name).position,
    read: (name: string) => readObservation(observations[name] as never),
    /** A direction of a drone's heading frame, and the place at an offset in it, in the world. */
    direction: (name: string, way: Vec3) => rotateAboutZ(way, odometry(name).yawRad),
    place: (name: string, offset: Vec3) => add(odometry(name).position, rotateAboutZ(offset, odometry(name).yawRad)),
    fly(seconds: number, orders: Orders = {}) {
      for (let step = 0; step < 2 * seconds; step++) {
        const actions = env.agents.map((name) => {
          const here = odometry(name).position;
          const { goal = here, spot = add(here, [10, 0, 0]) } = orders[name] ?? {};
          return [name, [...wayTo(name, goal, 5), ...wayTo(name, spot, 10)]];
        });
        ({ observations } = env.step(Object.fromEntries(actions)));
      }
    },
  };
}
