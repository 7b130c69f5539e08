import { describe, expect, test } from 'vitest';
import { summarizeScene } from '../../../scenarios/check/summary.js';
import { checkScenario, loadScenario, sceneFromMesh, type FromMeshOptions } from '../../../scenarios/index.js';
import { withoutDoubledFaces } from '../../../scenarios/mesh/doubled-faces.js';
import { readMesh } from '../../../scenarios/mesh/read.js';
import { encodeStl } from '../../../scenarios/mesh/stl.js';
import { packagePath } from '../../../src/core/package.js';
import { block, chunks, fileMaker, objText, refusal } from '../../support/files.js';
import { collada, geometry, glb } from '../mesh/models.js';

const HALL = block([0, 0, 0], [20, 12, 15]);
const hallIn = (meters: number) => HALL.map((value) => value / meters);
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 3));
const stl = (header: string, corners: number[]) =>
  Buffer.concat([Buffer.from(header.padEnd(80, '\0')), encodeStl(Float32Array.from(corners)).subarray(80)]);
const textStl = (name: string, corners: number[]) =>
  `solid ${name}\n${chunks(chunks(corners, 3), 3)
    .map((facet) => `facet\nouter loop\n${facet.map((at) => `vertex ${at.join(' ')}\n`).join('')}endloop\nendfacet\n`)
    .join('')}endsolid\n`;
const ply = (comment: string, corners: number[]) =>
  `ply\nformat ascii 1.0\n${comment}\nelement vertex 36\nproperty float x\nproperty float y\nproperty float z\n` +
  `element face 12\nproperty list uchar int vertex_indices\nend_header\n${chunks(corners, 3).join('\n').replaceAll(',', ' ')}\n` +
  Array.from({ length: 12 }, (_, i) => `3 ${3 * i} ${3 * i + 1} ${3 * i + 2}\n`).join('');

describe('a unit in a header', () => {
  test.each<[string, string | Uint8Array]>([
    ['a.obj', `# This file uses centimeters as units for non-parametric coordinates.\n${objText(hallIn(0.01))}`],
    ['a.obj', `mtllib a.mtl\n#Units: Inches\n${objText(hallIn(0.0254))}`],
    ['a.obj', `# File units = US survey feet\n${objText(hallIn(1200 / 3937))}`],
    ['a.obj', `# Model of unit in.skp, boiler unit 3\n${objText(HALL)}# units: mm\n`],
    ['a.stl', stl('STL export, UNITS=mm', hallIn(0.001))],
    ['a.stl', textStl('hall (unit: ft)', hallIn(0.3048))],
    ['a.ply', ply('comment Length unit: millimeters', hallIn(0.001))],
    ['a.ply', ply('obj_info units in', hallIn(0.0254))],
  ])('of %s is followed, number %#', async (name, content) => {
    const { scene } = await sceneFromMesh(fileMaker()(name, content), { points: 1 });
    expect(summarizeScene(scene).sizeM).toEqual([20, 12, 15]);
  });

  test('gives way to the units that are given', async () => {
    const { scene } = await sceneFromMesh(fileMaker()('a.obj', `# units: cm\n${objText(HALL)}`), {
      points: 1,
      units: 'm',
    });
    expect(summarizeScene(scene).sizeM).toEqual([20, 12, 15]);
  });

  test.each([
    ['in meters is followed', 1, /was read in feet/],
    ['in its own numbers is not, so that the scenario stays as it was', 0.3048, /read in metres/],
  ])('in a scenario whose boxes are drawn %s', async (_, meters, warning) => {
    const put = fileMaker();
    const inBoxes = (values: number[]) => values.map((value) => value / meters);
    const report = await checkScenario({
      version: 1,
      meshes: [put('a.obj', `# units: feet\n${objText(hallIn(0.3048))}`)],
      points: put('a.xyz', `# units: feet\n${20 / 0.3048} 10 10\n`),
      boxes: [{ center: inBoxes([10, 6, 8]), size: inBoxes([24, 16, 16]) }],
      fleet: { explorers: 1 },
      budgetS: 9,
    } as never);
    expect(report).toMatchObject({
      sizeM: inBoxes([20, 12, 15]).map((value) => expect.closeTo(value, 1)),
      reachablePoints: 1,
    });
    expect(report.warnings[0]).toMatch(warning);
  });
});

describe("a user's points", () => {
  const made = async (corners: number[], table: string, options: FromMeshOptions = {}) => {
    const put = fileMaker();
    return sceneFromMesh(put('a.obj', objText(corners)), { ...options, points: put('a.csv', table) });
  };

  test.each<[string, number, string, FromMeshOptions]>([
    ['in mm on a model in m', 1, 'x [mm],y [mm],z [mm]\n20000,3000,4000', {}],
    ['in m on a model in mm', 0.001, 'x (m),y (m),z (m)\n20,3,4', { units: 'mm' }],
    ['in the mm of their model', 0.001, 'x_mm,y_mm,z_mm\n20000,3000,4000', { units: 'mm' }],
  ])('%s land on it', async (_, meters, table, options) => {
    expect([...(await made(hallIn(meters), table, options)).scene.points.positions]).toEqual(near([20, 3, 4]));
  });

  test.each<[number, string, FromMeshOptions]>([
    [0.3048, 'x [ft],y [ft],z [ft]\n65.617,10,10', {}],
    [0.001, 'x [mm],y [mm],z [mm]\n20000,3000,4000', { scale: 0.001 }],
  ])("that show the model's unit to be unknown are refused, number %#", async (meters, table, options) => {
    expect(await refusal(() => made(hallIn(meters), table, options))).toMatch(/--units/);
  });

  test('of a LAS file have z up, even on a model that has y up', async () => {
    const model = fileMaker()('a.glb', await glb(chunks(HALL, 3).flatMap(([x, y, z]) => [x, z, -y])));
    const { scene } = await sceneFromMesh(model, {
      up: 'y',
      points: packagePath('test', 'fixtures', 'las', '1.1-format-1.las'),
    });
    expect([...scene.points.positions]).toEqual(near([20, 3, 4, 5, 12, 3.25, 10, 6, 15]));
  });

  const SCANNED = 'x,y,z\n20.04,3,4\n19.93,5,6\n10,6,15.015\n5,12,3\n21,3,4\n';
  const SNAPPED = [20, 3, 4, 20, 5, 6, 10, 6, 15, 5, 12, 3, 21, 3, 4];

  test('that are centimeters off the mesh, inside or out, are put on it, and score', async () => {
    const { scene, warnings } = await made(HALL, SCANNED);
    expect([...scene.points.positions]).toEqual(near(SNAPPED));
    expect(warnings).toContainEqual(expect.stringMatching(/moved 3 of 5 points onto the mesh, by up to 7\.0 cm/));
    expect((await checkScenario(scene)).reachablePoints).toBe(4);
  });

  test('of a scenario file are moved only if it says so', async () => {
    const put = fileMaker();
    const file = put('a.csv', SCANNED);
    const settings = { version: 1, meshes: [put('a.obj', objText(HALL))], fleet: { explorers: 1 }, budgetS: 9 };
    const site = (points: unknown) =>
      ({ ...settings, boxes: [{ center: [10, 6, 8], size: [24, 16, 16] }], points }) as never;
    const snapped = await loadScenario(site({ file, snap: true }), { onWarning() {} });
    expect([...snapped.scene(0).points.positions]).toEqual(near(SNAPPED));
    expect((await checkScenario(site(file))).warnings).toContainEqual(
      expect.stringMatching(/2 of 5 points miss .*"snap"/),
    );
  });
});

describe('doubled faces', () => {
  const CORNERS = 'v 0 0 0\nv 40 0 0\nv 40 30 0\nv 0 30 0\nv 0 0 30\nv 40 0 30\nv 40 30 30\nv 0 30 30\n';
  const QUADS = [
    [1, 2, 6, 5],
    [2, 3, 7, 6],
    [3, 4, 8, 7],
    [4, 1, 5, 8],
    [5, 6, 7, 8],
  ];
  const made = async (faces: number[][]) => {
    const text = CORNERS + faces.map((face) => `f ${face.join(' ')}\n`).join('');
    return (await sceneFromMesh(fileMaker()('a.obj', text), { up: 'z' })).scene;
  };

  test.each<[string, number[][]]>([
    [
      'each for both sides, cut along the other diagonal',
      QUADS.flatMap(([a, b, c, d]) => [
        [a, b, c],
        [a, c, d],
        [d, c, b],
        [d, b, a],
      ]),
    ],
    ['one wall three times', [...QUADS, QUADS[0], QUADS[0]]],
  ])('count once: %s', async (_, faces) => {
    const { points, budgetS } = await made(faces);
    const onFirstWall = chunks(points.positions, 3).filter(([, y]) => y === 0).length;
    expect([points.positions.length / 3, budgetS]).toEqual([1350, 180]);
    expect(Math.abs(onFirstWall - 300)).toBeLessThan(30);
  });

  test('are not the two sides of a thin plate, nor small neighbors, nor a wall with a sign on it', () => {
    const [plate, grain] = [block([0, 0, 0], [5, 0.01, 5]), block([9, 0, 0], [9.01, 0.01, 0.01])];
    const sign = [1, 0, 2, 2, 0, 2, 2, 0, 2.5];
    const kept = withoutDoubledFaces(Float32Array.from([...sign, ...plate, ...grain]));
    expect(kept).toEqual(Float32Array.from([...plate, ...grain]));
  });
});

test.each([
  ['north wall', '#north%20wall'],
  ['Träger', '#Tr%C3%A4ger'],
  ['north%20wall', '#north%20wall'],
  ['100%', '#100%'],
])('a Collada id %j is found by %j', async (id, url) => {
  const text = collada(geometry(HALL))
    .replace(/id="([gps])"/g, `id="${id}$1"`)
    .replace(/"#([gps])"/g, `"${url}$1"`);
  expect([...(await readMesh(fileMaker()('a.dae', text))).coordinates]).toEqual(HALL);
});

test('a Collada chain of 900 nodes is followed', async () => {
  const nodes = `${'<node><translate>0 0 1</translate>'.repeat(900)}<instance_geometry url="#g"/>${'</node>'.repeat(900)}`;
  const { coordinates } = await readMesh(
    fileMaker()('a.dae', collada(geometry([0, 0, 0, 1, 0, 0, 0, 1, 0]), { nodes })),
  );
  expect(coordinates[2]).toBe(900);
});
