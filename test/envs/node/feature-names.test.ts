import { expect, test } from 'vitest';
import { Box, makeEnv, spacesOf, TASKS } from '../../../envs/index.js';
import { OBSERVATIONS } from '../../../envs/node/built-in.js';

/** The paths of the arrays whose features are only numbered. */
function numbered(names, path = ''): string[] {
  if (Array.isArray(names)) return names[0] === '0' ? [path] : [];
  return Object.entries(names).flatMap(([key, part]) => numbered(part, `${path}/${key}`));
}

test.each([{ observation: Object.keys(OBSERVATIONS) }, ...Object.keys(TASKS).map((task) => ({ task }))])(
  'only masks, messages and range images have numbers for names: %j',
  (options) => {
    const paths = numbered(spacesOf(options as object).featureNames);
    expect(paths.filter((path) => !/mask$|depth$|^\/(messages|lidar)\//.test(path))).toEqual([]);
  },
);

test('names lead to their numbers', async () => {
  const options = { scenario: 'mixed:tiny', observation: ['odometry', 'mission', 'voxels'] } as const;
  const env = await makeEnv(options);
  const { odometry, mission, voxels } = env.reset({ seed: 1 }).observations.explorer_0;
  const names = JSON.parse(JSON.stringify(spacesOf(options).featureNames));
  const { position, yawRad } = env.mission.percept('explorer_0').odometry;
  expect(odometry[names.odometry.indexOf('y')]).toBeCloseTo(position[1] / 100);
  expect(odometry[names.odometry.indexOf('yawCos')]).toBeCloseTo(Math.cos(yawRad));
  const status = (name: string): number => mission.status[names.mission.status.indexOf(name)];
  expect(Math.hypot(status('stationForward'), status('stationLeft'), status('stationUp'))).toBeCloseTo(
    status('stationDistance'),
  );
  // The first cell is underground.
  expect(voxels[names.voxels.indexOf('occupied')]).toBe(1);
});

test("a user's builder is numbered unless it names each of its numbers", () => {
  const own = { name: 'own', space: () => new Box(0, 1, [3, 2]), observe: () => new Float32Array(6) };
  const namesWith = (featureNames?: string[]) => spacesOf({ observation: [{ ...own, featureNames }] }).featureNames;
  expect(namesWith(['a', 'b'])).toEqual({ own: ['a', 'b'] });
  expect(namesWith(['a'])).toEqual({ own: ['0', '1'] });
  expect(namesWith()).toEqual({ own: ['0', '1'] });
});
