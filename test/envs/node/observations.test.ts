import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Box, makeEnv, spacesOf } from '../../../envs/index.js';
import { boxContains } from '../../../src/core/box.js';
import { ACTION_MODES, ALL_OBSERVATIONS, forAll, move, sampleEpisode, wallScene } from '../../support/envs.js';
import { block, explorer, photographer } from '../../support/missions.js';

const close = (values) => values.map((value) => expect.closeTo(value, 2));
/** Faces +y, so that the wall is on its right. */
const turned = { ...explorer('a', [0.5, 0.5, 3.5]), startYawRad: Math.PI / 2 };

async function observe(options, parts = {}, action = move()) {
  const env = await makeEnv({ scenario: wallScene(parts), ...options });
  env.reset({ seed: 0 });
  return env.step(forAll(env, action)).observations;
}

test.each(ACTION_MODES)('in %s mode, observations and states lie in their spaces (seed 3)', async (action) => {
  const property = fc.asyncProperty(fc.nat(), fc.constantFrom(0.1, 0.7), async (seed, stepS) => {
    const env = await makeEnv({ scenario: wallScene(), profile: 'fast', action, observation: ALL_OBSERVATIONS, stepS });
    const observations = sampleEpisode(env, seed, 15).flatMap((step) => Object.values(step.observations));
    expect(observations.filter((each) => !env.observationSpace().contains(each))).toEqual([]);
    expect(env.stateSpace.contains(env.state())).toBe(true);
  });
  await fc.assert(property, { seed: 3, numRuns: 3 });
});

test('spaces do not depend on the scene or the fleet', async () => {
  const options = { action: 'viewpoint', observation: ALL_OBSERVATIONS, neighborSlots: 2 };
  const env = await makeEnv({ ...options, scenario: wallScene({ fleet: [turned] }) });
  expect(env.observationSpace().toJSON()).toEqual(spacesOf(options).observationSpace.toJSON());
});

describe('values', () => {
  test('odometry and gimbal', async () => {
    const { a } = await observe({ stepS: 3 }, { fleet: [turned] }, [0.4, 0, 0, 0, 0.25, -1]);
    expect([...a.odometry.slice(0, 8)]).toEqual(close([0.005, 0.06, 0.035, 0.2, 0, 0, 1, 0]));
    expect([...a.gimbal]).toEqual(close([45 / 80, -1, 0.25, 0, 1]));
  });

  test('mission', async () => {
    const { status, boxes } = (await observe({}, { fleet: [turned] })).a.mission;
    expect([...status]).toEqual(close([1, 8 / 600, 1, 1, -0.005, 0.105, -0.034, 0.11, 1, -0.048, 0]));
    expect([...boxes.mask]).toEqual([1, 0, 0, 0]);
    expect([...boxes.features.slice(0, 13)]).toEqual(
      close([-0.005, 0.005, 0.065, 0, -0.2, 0, 0.2, 0, 0, 0, 0, 0.1, 0]),
    );
  });

  test('neighbors are the nearest linked drones, and messages line up with them', async () => {
    const fleet = [turned, photographer('far', [0.5, 8.5, 3.5]), explorer('near', [-3.5, 0.5, 3.5]), photographer('hidden', [8, 0, 3])]; // prettier-ignore
    const options = { observation: ['neighbors', 'messages'], neighborSlots: 3, messageWidth: 2, stepS: 0.3 };
    const env = await makeEnv({ scenario: wallScene({ fleet }), ...options });
    env.reset({ seed: 0 });
    const say = (...message) => ({ action: move(), message });
    const { a } = env.step({ a: say(0, 0), far: say(0.5, -7), near: move(), hidden: say(1, 1) }).observations;
    expect([...a.neighbors.mask]).toEqual([1, 1, 0]);
    expect([...a.neighbors.features.slice(0, 14)]).toEqual(close([0, 0.2, 0, 0.2, 0, 0, 0, -1, 0, 1, 0.4, 0, 0, 0.4]));
    expect(a.messages).toEqual({ features: Float32Array.of(0, 0, 0.5, -1, 0, 0), mask: Uint8Array.of(0, 1, 0) });
    expect(env.heardBy('a')).toMatchObject([undefined, { from: 'far', sentAtS: 0 }]);
    expect([...env.step(forAll(env, move())).observations.a.messages.mask]).toEqual([0, 0, 0]);
    expect(env.heardBy('a')).toEqual([]);
  });

  test.each([
    [1, 17],
    [2, 9],
  ])('voxels of %d m turn with the drone', async (cellM, size) => {
    const { a } = await observe({ observation: [{ type: 'voxels', size, cellM }], stepS: 4 }, { fleet: [turned] });
    const middle = (size - 1) / 2;
    const at = (leftM, upM) => {
      const cell = ((middle + upM / cellM) * size + middle + leftM / cellM) * size + middle;
      return [...a.voxels.subarray(4 * cell, 4 * cell + 4)];
    };
    expect(at(-2, 0)).toEqual([0, 1, 0, 0]);
    expect(at(-6, 0)).toEqual([0, 0, 1, 0]);
    expect(at(-8, 0)).toEqual([1, 0, 0, 0]);
    expect(at(6, 0)).toEqual([0, 1, 0, 0]);
    expect(at(0, -6)).toEqual([0, 0, 1, 1]);
  });

  test.each([1, 0.4])('voxels of %d m are the map at their centres, even off its edges', async (cellM) => {
    const size = [61, 3, 101];
    const plain = {
      name: 'plain',
      uses: ['map'],
      space: () => new Box(0, 1, [size[0] * size[1] * size[2] * 4], 'uint8'),
      observe({ map, briefing, percept: { odometry } }) {
        // These scenes have cells of 1 m, and the ground and what lies outside the boxes need no image.
        const needsImage = (place) =>
          place[2] >= 0 &&
          boxContains(
            briefing.boxes[0],
            place.map((value) => Math.floor(value) + 0.5),
            0.5,
          );
        const [cos, sin] = [Math.cos(odometry.yawRad), Math.sin(odometry.yawRad)];
        const [x, y, z] = odometry.position;
        const cells = Array.from({ length: size[0] * size[1] * size[2] }, (_, cell) => {
          const steps = [cell % 61, Math.floor(cell / 61) % 3, Math.floor(cell / 183)];
          const [ahead, left, up] = steps.map((step, axis) => (step - (size[axis] - 1) / 2) * cellM);
          const place = [x + cos * ahead - sin * left, y + sin * ahead + cos * left, z + up];
          return [
            ...['unknown', 'free', 'occupied'].map((kind) => map.occupancyAt(place) === kind),
            map.isInspected(place) || (map.occupancyAt(place) === 'occupied' && !needsImage(place)),
          ];
        });
        return Uint8Array.from(cells.flat(), Number);
      },
    };
    const scene = { fleet: [explorer('a', [0.13, 0.27, 25.31])], triangles: block([5.5, -9, 0], [8, 9, 40]) };
    const { a } = await observe({ observation: [{ type: 'voxels', size, cellM }, plain], stepS: 4 }, scene);
    expect(a.voxels.findIndex((value, i) => value !== a.plain[i])).toBe(-1);
    for (const channel of [0, 1, 2, 3]) expect(a.plain.some((value, i) => value && i % 4 === channel)).toBe(true);
  });

  test('voxels that the camera has had in view are inspected', async () => {
    const { b } = await observe({ observation: [{ type: 'voxels', size: [15, 1, 1] }], stepS: 1 });
    expect(b.voxels.filter((_, i) => i % 4 === 3).indexOf(1)).toBe(7 + 6);
  });

  test('lidar shows the wall ahead of an explorer, and nothing to a photographer', async () => {
    const { a, b } = await observe({ observation: ['lidar'], profile: 'full' });
    expect([a.lidar.ranges[8 * 44], a.lidar.ranges[15 * 44 + 22], a.lidar.ages[0]]).toEqual(close([6 / 50, 1, 0]));
    expect([Math.max(...b.lidar.ranges), Math.min(...b.lidar.ages)]).toEqual([0, 1]);
  });

  test('detections list each point of the step once, facing the drone', async () => {
    const points = [[6, 1, 3, 1, 0, 0]];
    const { a } = await observe({ observation: [{ type: 'detections', rows: 2 }], stepS: 0.5 }, { points });
    expect([...a.detections.mask]).toEqual([1, 0]);
    expect([...a.detections.features.slice(0, 7)]).toEqual(close([0.3, 0.05, 0, -1, 0, 0, 1]));
  });
});

test('onboard software runs only for a builder that asks for it', async () => {
  const mine = { name: 'mine', space: () => new Box(0, 9, [1]), observe: ({ map }) => Float32Array.of(map.grid.cellM) };
  await expect(observe({ observation: [mine] })).rejects.toThrow("uses: ['map']");
  expect([...(await observe({ observation: [{ ...mine, uses: ['map'] }] })).a.mine]).toEqual([1]);
});
