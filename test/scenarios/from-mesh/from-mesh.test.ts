import fc from 'fast-check';
import { expect, test } from 'vitest';
import { proposeBoxes } from '../../../scenarios/from-mesh/boxes.js';
import { checkScenario, sceneFromMesh } from '../../../scenarios/index.js';
import { boundsOfFlat, poseMatrix, transformed } from '../../../scenarios/mesh/transform.js';
import { boxContains } from '../../../src/core/box.js';
import { lerp, vectorAt } from '../../../src/core/vector.js';
import { block, chunks, fileMaker, objText, refusal } from '../../support/files.js';

const HOUSE = block([-5, -4, 0], [5, 4, 12]);
const mapped = (change: (x: number, y: number, z: number) => number[]) =>
  chunks(HOUSE, 3).flatMap(([x, y, z]) => change(x, y, z));
const model = (mesh: number[]) => fileMaker()('my house.obj', objText(mesh));

test('proposes a mission whose every point is in a box and can be seen', async () => {
  const { scene, warnings } = await sceneFromMesh(model(HOUSE), {
    points: 40,
    explorers: 1,
    photographers: 0,
    mmPerPixel: 3,
  });
  expect(warnings).toEqual([]);
  expect(scene.fleet[0].camera.desiredMmPerPixel).toBe(3);
  const expected = {
    name: 'my house',
    points: 40,
    pointsInBoxes: 40,
    reachablePoints: 40,
    boxes: 1,
    explorers: 1,
    photographers: 0,
  };
  expect(await checkScenario(scene)).toMatchObject(expected);
});

test.each([
  [
    'millimetres',
    mapped((x, y, z) => [1000 * x, 1000 * y, 1000 * z]),
    { units: 'mm' },
    /millimetres\. Give --units mm/,
  ],
  ['y-up', mapped((x, y, z) => [x, z, -y]), { up: 'y' }, /y-up.* Give --up y/],
  ['raised y-up', mapped((x, y, z) => [x, z + 3, -y]), { up: 'y' }, /y-up/],
  ['miniature', mapped((x, y, z) => [x / 64, y / 64, z / 64]), { scale: 64 }, /smaller than a drone/],
] as const)('asks about a %s model, and takes the answer', async (_, mesh, answer, message) => {
  const path = model(mesh);
  expect(await refusal(() => sceneFromMesh(path))).toMatch(message);
  const { scene } = await sceneFromMesh(path, { ...answer, points: 5 });
  expect([...scene.triangles].map((value) => value + 0)).toEqual(HOUSE);
});

test('brings survey coordinates to the origin with no loss, and their points with them', async () => {
  const put = fileMaker();
  const path = put('a.obj', objText(mapped((x, y, z) => [x + 363_000.001, y + 5_142_000, z + 80])));
  const points = put('defects.csv', 'x,y,z,nx,ny,nz\n363005.001,5142001.25,86,1,0,0');
  const { scene, warnings } = await sceneFromMesh(path, { points });
  expect([...scene.points.positions]).toEqual([expect.closeTo(5.001, 5), 1.25, 6]);
  expect(warnings).toEqual([expect.stringContaining('Moved the model by (-363000, -5142000, -80) m')]);
});

test('leaves a foundation under the ground, unless told where the ground is', async () => {
  const path = model(mapped((x, y, z) => [x, y, z - 2]));
  const sunk = await sceneFromMesh(path, { points: 5 });
  expect(boundsOfFlat(sunk.scene.triangles).min[2]).toBe(-2);
  expect(sunk.warnings).toEqual([expect.stringContaining('lowest 2.00 m')]);
  expect(boundsOfFlat((await sceneFromMesh(path, { points: 5, groundM: -2 })).scene.triangles).min[2]).toBe(0);
  expect(await refusal(() => sceneFromMesh(path, { groundM: 50 }))).toMatch(/nothing stands above the ground/);
});

test('gives buildings that stand apart a box each, turned to fit', () => {
  const hall = transformed(
    Float32Array.from(block([-20, -3, 0], [20, 3, 6])),
    poseMatrix([60, 30, 0], [0, 0, Math.PI / 6]),
  );
  const triangles = Float32Array.from([...HOUSE, ...hall]);
  const boxes = proposeBoxes(triangles);
  expect(boxes).toHaveLength(2);
  expect(boxes.map(({ size }) => Math.min(size[0], size[1]) < 12)).toEqual([true, true]);
  expect(proposeBoxes(triangles, 1)).toHaveLength(1);
});

test('the boxes hold all of any blocks (seed 9)', () => {
  const whole = (min: number, max: number) => fc.integer({ min, max });
  const blocks = fc.tuple(
    whole(-30, 30),
    whole(-30, 30),
    whole(0, 9),
    whole(1, 150),
    whole(1, 150),
    whole(1, 150),
    whole(0, 30),
  );
  fc.assert(
    fc.property(fc.array(blocks, { minLength: 1, maxLength: 3 }), (all) => {
      const triangles = Float32Array.from(
        all.flatMap(([x, y, z, a, b, c, turn]) => [
          ...transformed(
            Float32Array.from(block([0, 0, 0], [a / 10, b / 10, c / 10])),
            poseMatrix([x, y, z + 0.01], [0, 0, turn / 10]),
          ),
        ]),
      );
      const boxes = proposeBoxes(triangles);
      const probes = chunks(triangles, 9).flatMap((face) => {
        const [a, b, c] = [0, 1, 2].map((i) => vectorAt(face, i));
        return [a, b, c, lerp(a, b, 0.37), lerp(lerp(a, b, 0.5), c, 0.3)];
      });
      expect(probes.filter((probe) => probe[2] > 0.05 && !boxes.some((box) => boxContains(box, probe)))).toEqual([]);
    }),
    { seed: 9, numRuns: 10 },
  );
});
