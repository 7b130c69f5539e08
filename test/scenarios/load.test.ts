import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hashScene, sceneFromBytes, sceneToBytes } from '../../scenarios/model/hash.js';
import { checkScenario, loadScenario, saveScene, type ScenarioFile } from '../../scenarios/index.js';
import { boundsOfFlat } from '../../scenarios/mesh/transform.js';
import { packagePath } from '../../src/core/package.js';
import { distance } from '../../src/core/vector.js';
import { DEFAULT_RULES } from '../../src/mission/rules.js';
import { DEFAULT_CAMERA, defaultDrone } from '../../src/protocol/defaults.js';
import { block, chunks, fileMaker, objText, refusal } from '../support/files.js';

const TOWER = block([-5, -4, 0], [5, 4, 12]);
const PLAIN: ScenarioFile = {
  version: 1,
  meshes: ['my models/tower.obj'],
  points: 'points.csv',
  boxes: [{ center: [0, 0, 7], size: [14, 12, 14] }],
  station: { position: [12, 0] },
  fleet: [
    { name: 'ada', role: 'explorer', start: [12, 4] },
    { name: 'bo', role: 'photographer', start: [12, -4], startYawDeg: 90 },
  ],
  budgetS: 30,
};

function site(changes: object = {}, mesh = TOWER) {
  const put = fileMaker();
  put('my models/tower.obj', objText(mesh));
  put('points.csv', 'x,y,z,nx,ny,nz\n5,0,6,1,0,0\n0,4,3,0,1,0\n');
  return Object.assign(put, { path: put('tower.json', JSON.stringify({ ...PLAIN, ...changes })) });
}
const sceneAt = async (path: string) => (await loadScenario(path)).scene(0);
const starting = (start: number[]) => ({ fleet: [{ name: 'ada', role: 'explorer', start }] });

test('a plain file has the standard drones and rules', async () => {
  const scene = await sceneAt(site().path);
  expect(scene).toMatchObject({
    name: 'tower',
    budgetS: 30,
    rules: DEFAULT_RULES,
    triangles: Float32Array.from(TOWER),
  });
  expect(scene.station).toEqual({ name: 'gcs', position: [12, 0, 0.08], antennaOffsetM: 0.1 });
  expect(scene.fleet).toEqual([
    defaultDrone('ada', 'explorer', [12, 4, 0.1]),
    { ...defaultDrone('bo', 'photographer', [12, -4, 0.1]), startYawRad: Math.PI / 2 },
  ]);
});

test("a drone's settings lie over its role's, and those over the fleet's", async () => {
  const { fleet, rules } = await sceneAt(
    site({
      drones: { camera: { exposureS: 0.002, horizontalFovDeg: 70 }, lidar: { beams: 8 } },
      explorers: { camera: { exposureS: 0.003 }, flight: { maxSpeedMps: 2 } },
      fleet: [
        { name: 'a', role: 'explorer', flight: { maxSpeedMps: 3 } },
        { name: 'b', role: 'photographer' },
      ],
      rules: { radio: { rangeM: 40 } },
    }).path,
  );
  expect(fleet.map(({ camera }) => camera)).toEqual(
    [0.003, 0.002].map((exposureS) => ({ ...DEFAULT_CAMERA, exposureS, horizontalFovDeg: 70 })),
  );
  expect(fleet.map(({ flight, lidar }) => [flight.maxSpeedMps, lidar?.beams])).toEqual([
    [3, 8],
    [8, undefined],
  ]);
  expect(rules).toEqual({ ...DEFAULT_RULES, radio: { ...DEFAULT_RULES.radio, rangeM: 40 } });
});

const TOWER_MM_Y_UP = chunks(TOWER, 3).flatMap(([x, y, z]) => [1000 * x, 1000 * z, -1000 * y]);

test('a mesh is converted, then scaled, turned and moved', async () => {
  const entry = {
    file: 'my models\\tower.obj',
    units: 'mm',
    up: 'y',
    scale: 0.5,
    rotationDeg: [0, 0, 90],
    position: [1, 0, 0],
  };
  const { triangles } = await sceneAt(site({ meshes: [entry] }, TOWER_MM_Y_UP).path);
  expect(boundsOfFlat(triangles)).toEqual({ min: [-1, -2.5, 0], max: [3, 2.5, 6] });
});

test('asks about a model that seems to be in millimetres and y-up', async () => {
  const said = await refusal(() => loadScenario(site({}, TOWER_MM_Y_UP).path));
  expect(said).toMatch(/tower\.json: meshes\[0\]: .*tower\.obj .*millimetres.*"units": "mm"[^]*y-up.*"up": "y"/);
});

test.each<[object, RegExp]>([
  [{ version: 2, novelty: 1 }, /version: 2 is newer/],
  [{ version: undefined }, /version: is missing\. Give 1/],
  [{ budget: 3 }, /unknown key "budget"\. Did you mean "budgetS"/],
  [{ drones: { camera: { exposure: 1 } } }, /drones\.camera: unknown key "exposure"\. Did you mean "exposureS"/],
  [{ boxes: undefined, budgetS: undefined }, /lacks boxes, budgetS/],
  [{ meshes: ['lost.stl'] }, /meshes\[0\]: Cannot read .*lost\.stl/],
  [{ meshes: [{ file: 'my models/tower.obj', scale: 5000 }] }, /meshes: a vertex .* over the limit of 10,000 m/],
  [{ points: { count: 2e6 } }, /points\.count: must be at most 1000000/],
  [{ points: { count: 5 }, boxes: [{ center: [40, 0, 5], size: [1, 1, 1] }] }, /points: no surface inside the boxes/],
  [{ boxes: [{ center: [40, 0, 5], size: [1, 1, 1] }] }, /points: no point is inside any box/],
  [
    { boxes: [{ center: [0, 0, 0], size: [9000, 9000, 900] }] },
    /boxes: the map spans 9,000 × 9,000 × 900 m, over the limit/,
  ],
  [
    {
      boxes: [
        {
          center: [0, 0, 5],
          size: [20, 20, 20],
          axes: [
            [1, 0, 0],
            [1, 0, 0],
            [0, 0, 1],
          ],
        },
      ],
    },
    /boxes\[0\]\.axes: is not a rotation/,
  ],
  [starting([5, 0]), /fleet\[0\]\.start: "ada" at \(5, 0, 0\.1\) is inside a wall/],
  [starting([0, 0]), /fleet\[0\]\.start: .* inside a wall or a closed room/],
  [starting([12, 4, -1]), /fleet\[0\]\.start: .* below the ground/],
  [starting([12]), /fleet\[0\]\.start: must have at least 2 items/],
  [{ station: { position: [0, 0] } }, /station\.position: .* inside a wall/],
  [
    { fleet: ['a', 'a'].map((name) => ({ name, role: 'explorer' })) },
    /fleet\[1\]\.name: "a" is the name of an earlier drone/,
  ],
  [{ fleet: [{ name: 'gcs', role: 'explorer' }] }, /fleet\[0\]\.name: "gcs" is the name of the station/],
  [{ fleet: [{ name: 'constructor', role: 'explorer' }] }, /fleet\[0\]\.name: .*reserved/],
  [
    { fleet: ['a', 'b'].map((name) => ({ name, role: 'explorer', start: [9, 9] })) },
    /fleet\[1\]\.start: "b" overlaps "a"/,
  ],
  [{ fleet: [{ name: 'a', role: 'photographer', lidar: {} }] }, /fleet\[0\]\.lidar: a photographer has no LiDAR/],
  [{ fleet: { explorers: 20, photographers: 13 } }, /fleet: .* between 1 and 32/],
  [{ drones: { lidar: { minRangeM: 60 } } }, /lidar\.minRangeM: must be less than maxRangeM/],
  [{ base: 'tower.json' }, /base: .* is a base of itself/],
  [{ base: 'mixed:tiny' }, /meshes: the base draws a new structure/],
  [{ base: { famly: 'crane' } }, /base: unknown key "famly"/],
])('refuses %j', async (changes, message) => {
  const { path } = site(changes);
  const said = await refusal(() => loadScenario(path));
  expect(said.startsWith(path)).toBe(true);
  expect(said).toMatch(message);
});

test('a start may be on a roof, under an overhang, or indoors if the file says so', async () => {
  const canopy = [...TOWER, ...block([5, -9, 2], [20, 9, 2.3])];
  expect((await checkScenario(site(starting([0, 0, 12.1])).path)).warnings).toEqual([]);
  expect((await checkScenario(site({}, canopy).path)).warnings).toEqual([]);
  const indoors = site({ ...starting([0, 0]), indoors: true });
  const derived = indoors('short.yaml', 'version: 1\nbase: tower.json\nbudgetS: 5');
  expect((await checkScenario(derived)).warnings).toEqual(['These start in a closed space: ada.']);
  expect((await checkScenario(site(starting([5.5, 0])).path)).warnings).toEqual([
    expect.stringContaining('own radius'),
  ]);
});

test.each([
  ['mbz', /Did you mean "mbs"/],
  ['lost/scenario.json', /no such file/],
  [packagePath('src'), /holds no scenario\.json/],
  [packagePath('test', 'fixtures', 'formats', 'scenario-v1', 'structure.stl'), /is a model, not a scenario/],
])('explains the source %s', async (source, message) => {
  expect(await refusal(() => loadScenario(source))).toMatch(message);
});

test.each(['stl', 'obj', 'ply', 'gltf', 'glb', 'DAE'])('a model in a .%s file is sent to from-mesh', async (type) => {
  expect(await refusal(() => loadScenario(site()(`model.${type}`, '')))).toMatch('scenario from-mesh');
});

describe('a base', () => {
  test('with a built-in name stays the built-in one beside a scenario of that name, with a warning', async () => {
    const put = site();
    const warnings: string[] = [];
    const onWarning = (message: string) => warnings.push(message);
    const load = (base: string) =>
      loadScenario(put('short.yaml', `version: 1\nbase: ${base}\nbudgetS: 5`), { onWarning });
    put('crane/notes.txt', '');
    const { hash } = await load('crane');
    put('crane/scenario.yaml', 'version: 1\nbase: ../tower.json');
    expect((await load('crane')).hash).toBe(hash);
    expect((await load('builtin:crane')).hash).toBe(hash);
    expect((await load('./crane')).hash).not.toBe(hash);
    expect(warnings).toEqual([expect.stringContaining('write ./crane')]);
  });

  test('keeps what is not overridden, and lends its make to new drones on free ground', async () => {
    const put = site({ drones: { camera: { desiredMmPerPixel: 1 } } });
    const base = await sceneAt(put.path);
    const path = put(
      'more/big.yaml',
      'version: 1\nbase: ../tower.json\nfleet: {explorers: 12, photographers: 20}\nrules: {crashRule: keep}',
    );
    const scene = await sceneAt(path);
    expect(scene).toMatchObject({
      name: 'big',
      budgetS: 30,
      points: base.points,
      station: base.station,
      rules: { crashRule: 'keep' },
    });
    expect(scene.fleet.map(({ camera }) => camera.desiredMmPerPixel)).toEqual(Array(32).fill(1));
    expect(scene.fleet.slice(0, 2).map(({ start }) => start)).toEqual(base.fleet.map(({ start }) => start));
    const places = [scene.station.position, ...scene.fleet.map(({ start }) => start)];
    expect(Math.min(...places.flatMap((a, i) => places.slice(0, i).map((b) => distance(a, b))))).toBeGreaterThanOrEqual(
      3,
    );
  });

  test('may be a generator, whose every scene is overridden', async () => {
    const file: ScenarioFile = {
      version: 1,
      base: { family: 'burj', size: 'tiny', points: 20 },
      budgetS: 7,
      rules: { trigger: undefined },
    };
    const [scenario, plain] = [await loadScenario(file), await loadScenario('burj:tiny:points=20')];
    expect(scenario.generated).toBe(true);
    for (const seed of [1, 2])
      expect(scenario.scene(seed)).toEqual({ ...plain.scene(seed), name: 'custom', budgetS: 7 });
    expect((await loadScenario({ ...file, description: 'the same' })).hash).toBe(scenario.hash);
    expect((await loadScenario({ ...file, budgetS: 8 })).hash).not.toBe(scenario.hash);
  });
});

describe('a scene', () => {
  const unusual = {
    points: { count: 20, layout: 'clustered' },
    boxes: [{ center: [0, 0, 7], size: [14, 12, 14], rotationDeg: [1, 2, 30] }],
    photographers: { camera: { mountM: [0, 0, -0.1] }, flight: { dragPerS: 0 }, antennaOffsetM: 0.3 },
    explorers: { lidar: { azimuths: 100 } },
    rules: { radio: { delayS: 1 } },
  };

  test('keeps its hash through a folder and through bytes, and any change alters it', async () => {
    const put = site(unusual);
    const scene = await sceneAt(put.path);
    saveScene(scene, join(put.dir, 'saved'));
    expect((await loadScenario(join(put.dir, 'saved'))).hash).toBe(hashScene(scene));
    expect(sceneFromBytes(Buffer.concat([Buffer.of(0), sceneToBytes(scene)]).subarray(1))).toEqual(scene);
    const changed = [
      { budgetS: 31 },
      { triangles: scene.triangles.with(5, 1) },
      { points: { ...scene.points, normals: scene.points.positions } },
    ];
    expect(new Set([{}, ...changed].map((change) => hashScene({ ...scene, ...change }))).size).toBe(4);
    expect(await refusal(() => sceneFromBytes(sceneToBytes(scene).subarray(0, 99)))).toMatch(/truncated/);
    expect(await refusal(() => sceneFromBytes(sceneToBytes(scene).with(4, 2)))).toMatch(/newer release/);
  });

  test('is saved over different files only by force', async () => {
    const put = site();
    const scene = await sceneAt(put.path);
    const mine = put('out/points.pcd', 'my own');
    expect(await refusal(() => saveScene(scene, join(put.dir, 'out')))).toMatch(/points\.pcd would be replaced/);
    expect(readFileSync(mine, 'utf8')).toBe('my own');
    const path = saveScene(scene, join(put.dir, 'out'), { force: true });
    expect(saveScene(scene, join(put.dir, 'out'))).toBe(path);
  });

  test('from a program is checked for what would break the simulator', async () => {
    const scene = await sceneAt(site().path);
    expect((await loadScenario(scene)).scene(5)).toBe(scene);
    expect(await refusal(() => loadScenario({ ...scene, triangles: scene.triangles.subarray(1) }))).toMatch(
      /multiple of 9/,
    );
    const fleet = [defaultDrone('a', 'explorer', [0, NaN, 0])];
    expect(await refusal(() => loadScenario({ ...scene, fleet }))).toMatch(/fleet\[0\]\.start\[1\]: NaN/);
  });

  test('of version 1 still opens, as a folder and as bytes', async () => {
    const fixture = (name: string) => packagePath('test', 'fixtures', 'formats', name);
    const scenario = await loadScenario(fixture('scenario-v1'));
    for (const scene of [scenario.scene(0), sceneFromBytes(readFileSync(fixture('packed-scene-v1.bin')))]) {
      expect(scene).toMatchObject({ name: 'tower', budgetS: 120, triangles: Float32Array.from(TOWER) });
      expect(scene.points.positions).toHaveLength(30);
      expect(scene.fleet.map(({ role }) => role)).toEqual(['explorer', 'photographer']);
    }
  });
});
