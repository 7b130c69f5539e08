import { describe, expect, test } from 'vitest';
import { placeModel, type PlacementOptions } from '../../../scenarios/from-mesh/placement.js';
import { loadScenario, sceneFromMesh } from '../../../scenarios/index.js';
import { boundsOfFlat } from '../../../scenarios/mesh/transform.js';
import type { LoadedMesh } from '../../../scenarios/mesh/triangle-list.js';
import { radians } from '../../../src/core/scalar.js';
import { add, addScaled, scale, subtract, type Vec3 } from '../../../src/core/vector.js';
import { block, chunks, fileMaker, objText, refusal } from '../../support/files.js';
import { glb } from '../mesh/models.js';

const mapped = (mesh: number[], change: (corner: Vec3) => readonly number[]) =>
  chunks(mesh, 3).flatMap(([x, y, z]) => change([x, y, z]));
const moved = (mesh: number[], by: Vec3) => mapped(mesh, (corner) => add(corner, by));
const yUp = (mesh: number[]) => mapped(mesh, ([x, y, z]) => [x, z, -y]);

const HALL = [...block([-10, -6, 0], [10, 6, 15]), ...block([4, -2, 15], [8, 2, 32])];
const HALL_BOUNDS = { min: [-10, -6, 0], max: [10, 6, 32] };
/** Rolling ground with a mound, open below, as photogrammetry gives it. */
const TERRAIN = Array.from({ length: 400 }, (_, i) => {
  const at = (dx: number, dy: number) => {
    const [x, y] = [5 * ((i % 20) + dx) - 50, 5 * (Math.floor(i / 20) + dy) - 50];
    return [x, y, Math.sin(x / 9) + 0.03 * y + 14 * Math.exp(-(x * x + y * y) / 200)];
  };
  return [at(0, 0), at(1, 0), at(1, 1), at(0, 0), at(1, 1), at(0, 1)].flat();
}).flat();

function place(corners: number[], file: Partial<LoadedMesh> = {}, options: PlacementOptions = {}) {
  const warnings: string[] = [];
  const mesh = { coordinates: Float64Array.from(corners), ...file };
  const { triangles } = placeModel(mesh, 'model', options, (line) => warnings.push(line));
  const { min, max } = boundsOfFlat(triangles.map((value) => Math.round(1000 * value) / 1000 + 0));
  return { bounds: { min, max }, size: subtract(max, min), count: triangles.length / 9, said: warnings.join('\n') };
}

const GLTF = { defaultUp: 'y' } as const;

describe.each([
  ['a hall', HALL],
  ['a plain block', block([-5, -4, 0], [5, 4, 12])],
  ['a hall with a corner at the origin', moved(HALL, [10, 6, 0])],
  ['a hall on a foundation', [...HALL, ...block([-11, -7, -2], [11, 7, 0])]],
  ['a sunken hall', moved(HALL, [0, 0, -3])],
  ['a hall about its middle', moved(HALL, [0, 0, -16])],
  ['a hall at its altitude', moved(HALL, [0, 0, 408])],
  ['a hall in UTM', moved(HALL, [377_000, 5_120_000, 408])],
  [
    'a deck on piers',
    [...block([-40, -4, 9], [40, 4, 10]), ...block([-21, -1, 0], [-19, 1, 9]), ...block([19, -1, 0], [21, 1, 9])],
  ],
  ['terrain', TERRAIN],
  ['terrain at its altitude, with a corner at the origin', moved(TERRAIN, [50, 50, 408])],
])('%s', (_, mesh) => {
  test('is read without a word about its axis where it follows its format', () => {
    const [plain, turned] = [place(mesh), place(yUp(mesh), GLTF)];
    expect(turned.size).toEqual(plain.size);
    expect(plain.said + turned.said).not.toMatch(/-up/);
  });

  test('is refused where it does not, until the axis is given', async () => {
    expect(await refusal(() => place(mesh, GLTF))).toMatch(/seems to be z-up: \w.* Give --up z/);
    expect(await refusal(() => place(yUp(mesh)))).toMatch(/seems to be y-up: \w.* Give --up y/);
    expect(place(mesh, GLTF, { up: 'z' }).bounds).toEqual(place(yUp(mesh), {}, { up: 'y' }).bounds);
  });
});

test('a porch is not taken for a tower, and weak evidence gives a warning', () => {
  const house = [...block([0, 0, 0], [20, 10, 12]), ...block([8, 0, 12], [12, 3, 16])];
  expect(place(house, GLTF)).toMatchObject({ size: [20, 16, 10], said: expect.stringMatching(/may be z-up/) });
});

test("a scenario file's boxes settle the up axis, and otherwise a warning asks for it", async () => {
  const put = fileMaker();
  put('a.glb', await glb(HALL));
  const warnings: string[] = [];
  const load = (center: number[], size: number[], position?: number[]) => {
    const file = {
      version: 1,
      meshes: [{ file: 'a.glb', position }],
      boxes: [{ center, size }],
      points: { count: 5 },
      fleet: { explorers: 1 },
      budgetS: 9,
    };
    return loadScenario(put('a.json', JSON.stringify(file)), { onWarning: (message) => warnings.push(message) });
  };
  await load([0, 0, 16], [20, 12, 32]);
  expect(boundsOfFlat((await load([0, -16, 0], [20, 32, 12])).scene(0).triangles).min).toEqual([-10, -32, -6]);
  expect(boundsOfFlat((await load([0, 0, 50], [99, 99, 99], [0, 0, 9])).scene(0).triangles).min).toEqual([-10, -32, 3]);
  expect(warnings).toEqual([expect.stringMatching(/z-up.*"up": "z"/)]);
});

/** The hall in ECEF, by the textbook formulas for WGS 84. */
function onEarth(latitudeDeg: number, longitudeDeg: number) {
  const [sinLat, cosLat, sinLon, cosLon] = [latitudeDeg, longitudeDeg].flatMap((angle) => [
    Math.sin(radians(angle)),
    Math.cos(radians(angle)),
  ]);
  const up: Vec3 = [cosLat * cosLon, cosLat * sinLon, sinLat];
  const normalM = 6378137 / Math.sqrt(1 - 0.00669437999014 * sinLat ** 2);
  const origin = add(scale(up, normalM + 400), [0, 0, -0.00669437999014 * normalM * sinLat]);
  const offsets = mapped(HALL, ([x, y, z]) =>
    addScaled(addScaled(scale(up, z), [-sinLon, cosLon, 0], x), [-sinLat * cosLon, -sinLat * sinLon, cosLat], y),
  );
  return { origin, offsets };
}

test.each([
  [47.4, 8.5],
  [1.28, 103.86],
  [-33.9, -70.6],
  [51.5, 0],
])('an Earth-centered model at %d°, %d° is stood upright, facing north', (latitude, longitude) => {
  const { origin, offsets } = onEarth(latitude, longitude);
  const said = expect.stringContaining(`latitude ${latitude.toFixed(3)}`);
  const ecef = moved(offsets, origin);
  for (const result of [
    place(ecef),
    place(ecef, GLTF),
    place(yUp(ecef), GLTF),
    place(yUp(offsets), { ...GLTF, origin }),
  ]) {
    expect(result.size).toEqual([20, 12, 32].map((side) => expect.closeTo(side, 2)));
    expect(result).toMatchObject({ said, bounds: { min: { 2: 0 } } });
  }
  expect(place(yUp(HALL), { ...GLTF, origin }).bounds).toEqual(HALL_BOUNDS);
});

test("UTM in Sweden is as far out as the Earth's surface, but is not turned", () => {
  const mesh = moved(HALL, [500_000, 6_350_000, 80]);
  expect([place(mesh).bounds, place(yUp(mesh), GLTF).bounds]).toEqual([HALL_BOUNDS, HALL_BOUNDS]);
});

test('a scenario file that is refused for what follows from ECEF or degrees is told the cause', async () => {
  const load = (mesh: number[]) =>
    loadScenario({ version: 1, base: 'sail', points: { count: 5 }, meshes: [fileMaker()('a.obj', objText(mesh))] });
  const { origin, offsets } = onEarth(47.4, 8.5);
  expect(await refusal(() => load(moved(offsets, origin)))).toMatch(/ECEF/);
  expect(await refusal(() => load(mapped(HALL, ([x, y, z]) => [8 + x / 1e5, 87 + y / 1e5, z])))).toMatch(/degrees/);
});

test.each<(corner: Vec3) => number[]>([
  ([x, y, z]) => [-122.4 + x / 9e4, 37.8 + y / 1e5, z],
  ([x, y, z]) => [1.28 + y / 1e5, 103.86 + x / 1e5, z + 20],
  ([x, y, z]) => [151.2 + x / 1e3, z, 33.9 - y / 1e3],
])('degrees are refused, number %#', async (change) => {
  expect(await refusal(() => place(mapped(HALL, change), {}, { units: 'm', up: 'z' }))).toMatch(/degrees of longitude/);
});

test('warns of rounding to 32 bits only where it happened', () => {
  const survey = moved(HALL, [377_000.123, 5_120_000.456, 0]);
  expect(place(survey.map(Math.fround)).said).toMatch(/32-bit .* steps of 0\.5 m/);
  expect(place(survey).said + place(moved(HALL, [377_000, 5_120_000, 0])).said).not.toMatch(/32-bit/);
});

const speck = (at: Vec3) => moved([0, 0, 0, 0.2, 0, 0, 0, 0.2, -0.1], at);

test.each<[string, Vec3, number[]]>([
  ['far below', [0, 0, 0], speck([30, 5, -40])],
  ['just under a raised model', [0, 0, 408], speck([0, 0, 406])],
  [
    'in the sky, beside and below',
    [0, 0, 0],
    [...speck([0, 0, 300]), ...speck([-5000, 0, 3]), ...speck([0, 0, -9]), ...speck([0, 1, -20])],
  ],
  ['at the origin of a survey', [377_000, 5_120_000, 408], speck([0, 0, 0])],
])('stray fragments %s do not move the model', (_, at, specks) => {
  const said = expect.stringContaining(`${specks.length / 9} of the triangles are stray`);
  expect(place([...specks, ...moved(HALL, at)])).toMatchObject({ bounds: HALL_BOUNDS, count: 24, said });
});

test('fragments stay if asked to, and a post beside a building is none', () => {
  const kept = place([...HALL, ...speck([0, 0, -40])], {}, { keepFragments: true });
  expect([kept.count, kept.bounds.max[2]]).toEqual([25, 32]);
  expect(place([...HALL, ...block([25, 0, 0], [25.1, 0.1, 3])])).toMatchObject({ count: 36, said: '' });
});

test('a point with no usable normal takes that of the mesh, but a scenario file keeps a zero', async () => {
  const put = fileMaker();
  const mesh = put('a.obj', objText(yUp([...Array(9).fill(1), ...HALL])));
  const points = put('a.csv', 'x,y,z,nx,ny,nz\n10,4,1,nan,nan,nan\n0,15.01,0,0,0,0\n0,4,6,1,0,0\n0,4,6,,,\n');
  const normalsOf = ({ normals }: { normals: Float32Array }) => [...normals].map((value) => value + 0);
  const { scene, warnings } = await sceneFromMesh(mesh, { up: 'y', points });
  expect(normalsOf(scene.points)).toEqual([1, 0, 0, 0, 0, 1, 1, 0, 0, 0, -1, 0]);
  expect(warnings.slice(0, 1)).toEqual([expect.stringContaining('3 of 4 points have no usable normal')]);
  const boxes = [{ center: [0, 0, 16], size: [22, 14, 34] }];
  const file = {
    version: 1,
    meshes: [{ file: mesh, up: 'y' }],
    points: { file: points, up: 'y' },
    boxes,
    fleet: { explorers: 1 },
    budgetS: 9,
  };
  const loaded = (await loadScenario(put('a.json', JSON.stringify(file)))).scene(0);
  expect(normalsOf(loaded.points)).toEqual([1, 0, 0, 0, 0, 0, 1, 0, 0, 0, -1, 0]);
});
