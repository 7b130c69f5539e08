// What the action modes and observations must allow for under `gazebo` physics.
import { expect, test } from 'vitest';
import { makeEnv } from '../../../envs/index.js';
import { distance } from '../../../src/core/vector.js';
import { move } from '../../support/envs.js';
import { block, explorer, sceneOf } from '../../support/missions.js';

const scenario = sceneOf({ fleet: [explorer('a', [50, 50, 10])], triangles: block([0, 0, 0], [1, 1, 1]) });

test('a `velocity` action of zero holds the drone where it stopped, while it turns', async () => {
  const env = await makeEnv({ scenario, physics: 'gazebo', action: 'velocity', observation: ['odometry'] });
  env.reset({ seed: 0 });
  const repeat = (action: number[], ticks: number) => {
    for (let tick = 0; tick < ticks; tick++) env.step({ a: action });
    return env.mission.status()[0].odometry;
  };
  for (const action of [move(), move(0.001), move(0, 0, 0, 0.1)]) {
    const before = repeat(move(0.3), 20);
    const after = repeat(action, 80);
    expect(distance(after.position, before.position)).toBeLessThan(0.2);
    expect(after.yawRad - before.yawRad).toBeCloseTo(8 * action[3] * (Math.PI / 2), 0);
  }
});

test('in the `lidar` observation a blocked ray is neither a miss nor a near surface', async () => {
  const imageUnder = async (physics: 'ideal' | 'gazebo') => {
    const env = await makeEnv({ scenario, physics, profile: 'full', observation: ['lidar'] });
    return env.reset({ seed: 0 }).observations.a.lidar;
  };
  const [ideal, gazebo] = [await imageUnder('ideal'), await imageUnder('gazebo')];
  expect(ideal.ages).not.toContain(1);
  // With the servo level, the rotors stop the lowest beam at the side, and not that beam ahead.
  expect([gazebo.ages[11], gazebo.ages[0]]).toEqual([1, 0]);
  const measured = (ranges: Float32Array) => ranges.filter((_, pixel) => gazebo.ages[pixel] === 0);
  measured(gazebo.ranges).forEach((range, i) => expect(range).toBeCloseTo(measured(ideal.ranges)[i], 5));
});
