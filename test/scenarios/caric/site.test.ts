import { PNG } from 'pngjs';
import { describe, expect, test } from 'vitest';
import { importWorkspace } from '../../../scenarios/index.js';
import { areaVector, boundsOfFlat } from '../../../scenarios/mesh/transform.js';
import { encodePcd } from '../../../scenarios/points/pcd.js';
import { DOWN, length } from '../../../src/core/vector.js';
import { geometryOf } from '../../../src/geometry/geometry.js';
import { refusal } from '../../support/files.js';
import { BOXES, FILES, LAUNCH, MISSION, model, spawn, workspace, WORLD } from './workspace.js';

const QUARTER = Math.PI / 2;
const box = (name: string, size: string, pose: string) =>
  model(`<box><size>${size}</size></box>`, { model: `<static>1</static><pose>${pose} 0 0 0</pose>` }).replace(
    'thing',
    name,
  );
const sdf = (content: string) => `<sdf version="1.6">${content}</sdf>`;
const PLANE = '<include><uri>model://ground_plane</uri></include>';
const HULL = box('hull', '2 2 2', '0 0 1');

interface Mission {
  launch?: string;
  world?: string;
  files?: typeof FILES;
  /** The heights of the nodes' spawn points, and of the interest points, which lie at x = 1. */
  spawnZ?: number;
  pointsZ?: number[];
  skipMissingMeshes?: boolean;
}

async function imported({
  launch = '',
  world = PLANE + HULL,
  files,
  spawnZ = 0.5,
  pointsZ = [1],
  ...options
}: Mission) {
  const root = workspace({
    [LAUNCH]: `<launch><arg name="network" default="net.txt"/><param name="mission_duration" value="9"/>${launch}
      ${spawn('gcs', { namespace: 'base', x: 22, y: 0, z: spawnZ })}
      ${spawn('uav', { namespace: 'ada', start_x: 22, start_y: 4, start_z: spawnZ })}</launch>`,
    [WORLD]: sdf(`<world name="w">${world}</world>`),
    [`${MISSION}/models/yard/yard_interest_points.pcd`]: encodePcd({
      positions: Float32Array.from(pointsZ.flatMap((z) => [1, 0, z])),
      normals: Float32Array.from(pointsZ.flatMap(() => [1, 0, 0])),
    }),
    [BOXES]: `a: { center: [0, 0, ${pointsZ[0]}], size: [9, 9, 9], orientation: [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1] }`,
    ...files,
  });
  const { scene, warnings } = await importWorkspace(root, { scene: 'yard', ...options });
  /** Of all that follows the hull. */
  const { min, max } = boundsOfFlat(scene.triangles.subarray(12 * 9));
  const added = [...min, ...max].map((value) => Math.round(1000 * value) / 1000 + 0);
  return { scene, added, said: warnings.join('\n') };
}

describe('a spawned structure', () => {
  const MAST = box('mast', '2 4 30', '1 0 15');
  const URDF = `<robot name="mast"><link name="world"/><link name="foot"/>
    <link name="pole"><collision><origin xyz="0 0 5"/><geometry><box size="4 2 30"/></geometry></collision></link>
    <joint name="a" type="fixed"><parent link="world"/><child link="foot"/><origin rpy="0 0 ${QUARTER}"/></joint>
    <joint name="b" type="fixed"><parent link="foot"/><child link="pole"/><origin xyz="0 -1 10"/></joint></robot>`;
  const DIR = '$(find caric_mission)/models/mast';
  const files = {
    [`${MISSION}/models/mast/model.sdf`]: sdf(MAST),
    [`${MISSION}/models/mast/mast.urdf`]: URDF,
    [`${MISSION}/models/mast/shed.urdf`]: `<robot name="shed"><link name="a"><collision><geometry>
      <mesh filename="package://caric_mission/models/yard/shed.stl" scale="2 1 0.5"/></geometry></collision></link></robot>`,
    [`${MISSION}/models/mast/mast.xacro`]: URDF.replace('30', '${height}'),
    [`${MISSION}/launch/put.launch`]: `<launch><arg name="x"/>${node(`-sdf -file ${DIR}/model.sdf -model mast -x $(arg x)`)}</launch>`,
  };
  function node(args: string, more = '') {
    return `<node name="put_mast" pkg="gazebo_ros" type="spawn_model" args="${args}" ${more}/>`;
  }
  const AT_TEN = [10, -2, 0, 12, 2, 30];

  test.each<[string, string, number[]]>([
    [
      'a file, turned',
      node(`-sdf -file ${DIR}/model.sdf -model mast -x 10 -y -3 -Y ${QUARTER}`),
      [8, -3, 0, 12, -1, 30],
    ],
    [
      'a file, rolled',
      node(`-sdf -file '${DIR}/model.sdf' -model mast -x=10 -z 2 -R ${QUARTER}`),
      [10, -30, 0, 12, 0, 4],
    ],
    ['an included launch file', '<include file="$(dirname)/put.launch"><arg name="x" value="10"/></include>', AT_TEN],
    ["the database, whose model's own pose is dropped", node('-sdf -database mast -model mast -x 11 -z 15'), AT_TEN],
    ['a URDF mesh, scaled', node(`-urdf -file ${DIR}/shed.urdf -model shed`), [-10, -4, 0, 24, 4, 2]],
    ['a URDF file', node(`-urdf -file ${DIR}/mast.urdf -model mast -x 10`), AT_TEN],
    [
      "a parameter in the node's namespace",
      `<group ns="a"><param name="it" textfile="${DIR}/model.sdf"/>${node('-sdf -param it -model mast -x 10')}</group><param name="it" value="no"/>`,
      AT_TEN,
    ],
    [
      'xacro, on a file with no macros',
      `<param name="it" command="$(find xacro)/xacro --inorder '${DIR}/mast.urdf'"/>${node('-urdf -param /it -model mast -x 10')}`,
      AT_TEN,
    ],
    [
      "another model's frame",
      node(`-sdf -file ${DIR}/model.sdf -model mast -x 10 -z -1 -reference_frame hull::body`),
      AT_TEN,
    ],
  ])('is placed from %s', async (_, launch, bounds) => {
    const { added, said } = await imported({ launch, files });
    expect([added, said]).toEqual([bounds, 'No drone has a LiDAR, so the fleet cannot sense obstacles.']);
  });

  test.each<[string, string, RegExp?]>([
    ['under a false condition', node('-sdf -database mast -model mast', 'if="false"')],
    ['that is a drone', node('-urdf -param robot_description -model ada')],
    ['whose name is taken', node('-sdf -database mast -model hull'), /called "hull" already/],
    ['by a script', '<node name="s" pkg="mine" type="spawn_cranes.py"/>', /"s" may spawn/],
    [
      'by a service call',
      '<node name="s" pkg="rosservice" type="rosservice" args="call /gazebo/spawn_sdf_model"/>',
      /"s" may spawn/,
    ],
  ])('%s is left out', async (_, launch, warning = /^No drone/) => {
    const { scene, said } = await imported({ launch, files });
    expect([scene.triangles.length / 9, said]).toEqual([12, expect.stringMatching(warning)]);
  });

  test("of a drone's own launch file is the drone", async () => {
    const own = `<launch><arg name="role" default="explorer"/>${node('-sdf -database mast -model frame')}</launch>`;
    const { scene } = await imported({ files: { ...files, [`${MISSION}/launch/spawn_uav.launch`]: own } });
    expect(scene.triangles.length / 9).toBe(12);
  });

  test.each([
    [`<param name="it" command="xacro ${DIR}/mast.xacro"/>${node('-urdf -param it -model mast')}`, /needs xacro/],
    [`<param name="it" command="python make.py"/>${node('-urdf -param it -model mast')}`, /command, which is not run/],
    [node(`-sdf -file ${DIR}/gone.sdf -model mast`), /gone\.sdf/],
    [node('-sdf -database mast -model mast -x $(env X)'), /env X/],
    [node('-sdf -database mast -model mast -x ten'), /-x: "ten"/],
  ])('that cannot be read stops the import, unless it is skipped: number %#', async (launch, cause) => {
    expect(await refusal(() => imported({ launch, files }))).toMatch(new RegExp(`"put_mast".*${cause.source}`));
    expect((await imported({ launch, files, skipMissingMeshes: true })).said).toMatch(cause);
  });
});

describe("Gazebo's model path", () => {
  const depot = (folder: string, heightM: number) => ({
    [`${folder}/models/depot/model.sdf`]: sdf(box('depot', `2 2 ${heightM}`, `9 0 ${heightM / 2}`)),
  });
  const manifest = (name: string, exports = '') => ({
    [`src/${name}/package.xml`]: `<package><name>${name}</name><export>${exports}</export></package>`,
  });
  const EXPORT = '<gazebo_ros plugin_path="${prefix}/lib" gazebo_model_path="${prefix}/none:${prefix}/models"/>';
  const FILES_OF_THREE = {
    ...depot(MISSION, 3),
    ...depot('src/one', 1),
    ...depot('src/two', 2),
    ...manifest('one'),
    ...manifest('two'),
  };
  const env = (value: string, more = '') => `<env name="GAZEBO_MODEL_PATH" value="${value}" ${more}/>`;
  const [ONE, TWO] = ['$(find one)/models', '$(find two)/models'];
  const gazebo = (inside = '') => `<include file="$(find gazebo_ros)/launch/empty_world.launch">${inside}</include>`;
  const found = (launch: string, files = {}) =>
    imported({
      launch,
      world: `${PLANE + HULL}<include><uri>model://depot</uri></include>`,
      files: { ...FILES_OF_THREE, ...files },
    });

  test.each<[string, string, number, object?]>([
    ["the mission's models, if it is not set", '', 3],
    ['its first folder that has the model', env(`\${GAZEBO_MODEL_PATH}:/nowhere:${TWO}:${ONE}`), 2],
    ["what follows the shell's value", env(`$(env GAZEBO_MODEL_PATH):$(optenv GAZEBO_MODEL_PATH):${ONE}`), 1],
    ['an argument', `<arg name="p" default="${TWO}:${ONE}"/>${env('$(arg p)')}`, 2],
    ['the last of two settings', env(ONE) + env(TWO), 2],
    ['a setting whose condition holds', env(ONE) + env(TWO, 'unless="true"'), 1],
    ['the setting before Gazebo starts', env(ONE) + gazebo() + env(TWO), 1],
    ["not another group's setting", `${env(ONE)}<group>${env(TWO)}</group>${gazebo()}`, 1],
    ['a setting inside the include', env(ONE) + gazebo(env(TWO)), 2],
    [
      "a setting inside the server's node",
      `<node name="g" pkg="gazebo_ros" type="gzserver">${env(TWO)}</node>${env(ONE)}`,
      2,
    ],
    ["a package's export", '', 2, manifest('two', EXPORT)],
    ['the variable before any export', env(ONE), 1, manifest('two', EXPORT)],
  ])('gives %s', async (_, launch, heightM, files = {}) => {
    const { added, said } = await found(launch, files);
    expect([added[5], said]).toEqual([heightM, expect.stringMatching(/^No drone/)]);
  });

  test('is not that of a file:// URI, which has the resource path', async () => {
    const launch = env(ONE) + env(TWO).replace('MODEL', 'RESOURCE');
    const world = `${PLANE + HULL}<include><uri>file://depot</uri></include>`;
    expect((await imported({ launch, world, files: FILES_OF_THREE })).added[5]).toBe(2);
  });

  test('warns of a folder that cannot be found, and of two exports of one model', async () => {
    expect((await found(env(`$(find gone)/models:${ONE}`))).said).toMatch(
      /\$\(find gone\)\/models of GAZEBO_MODEL_PATH/,
    );
    expect((await found('', { ...manifest('one', EXPORT), ...manifest('two', EXPORT) })).said).toMatch(
      /Several packages/,
    );
  });
});

describe('the ground', () => {
  const slab = (topZ: number, size = '60 60', x = 0) => box(`slab${x}`, `${size} 1`, `${x} 0 ${topZ - 0.5}`);
  const tower = (footZ: number) => box('hull', '2 2 20', `0 0 ${footZ + 10}`);
  const plane = (z: number) => model('<plane/>', { model: `<pose>0 0 ${z} 0 0 0</pose>` });

  test.each<[string, Mission, number, number]>([
    ['a floor under z = 0', { world: tower(-8) + slab(-8), spawnZ: -8, pointsZ: [-7, 2] }, 8, 0],
    ['a floor that the nodes fall to', { world: tower(-8) + slab(-8), pointsZ: [2] }, 8, 0],
    ['a floor above z = 0', { world: tower(120) + slab(120), spawnZ: 121, pointsZ: [125] }, -120, 0],
    ['a plane under z = 0', { world: tower(-3) + plane(-3), pointsZ: [-1] }, 3, 0],
    ['the higher of two planes', { world: tower(5) + plane(5) + PLANE, spawnZ: 6, pointsZ: [9] }, -5, 0],
    [
      'the stock plane, lowered',
      { world: tower(-4) + PLANE.replace('</uri>', '</uri><pose>0 0 -4 0 0 0</pose>'), pointsZ: [-1] },
      4,
      0,
    ],
    [
      'the floor of a dock beside the quay',
      { world: tower(-6) + slab(-6, '20 20') + slab(0, '20 20', 20), pointsZ: [-5] },
      6,
      6,
    ],
    [
      'the floor of a pit with no points',
      { world: tower(3) + slab(3) + slab(1, '20 20', 50), spawnZ: 4, pointsZ: [9] },
      -1,
      2,
    ],
    ['z = 0, under a raised pad', { world: tower(0) + slab(5, '20 20', 20), spawnZ: 6, pointsZ: [9] }, 0, 5],
    ['z = 0, above a foundation', { world: tower(-2), pointsZ: [3] }, 0, 0],
    ['the plane, above a cellar', { world: tower(-8) + slab(-8) + PLANE, pointsZ: [3] }, 0, 0],
  ])('is %s', async (_, mission, liftM, standM) => {
    const { scene, said } = await imported(mission);
    const heightM = mission.pointsZ![0] + liftM;
    expect([scene.points.positions[2], scene.boxes[0].center[2]]).toEqual([heightM, heightM]);
    expect([scene.fleet[0].start[2], scene.station.position[2]]).toEqual([standM + 0.1, standM + 0.08]);
    expect(geometryOf(scene.triangles).distanceToSurface([1, 0, heightM], 1)).toBe(0);
    expect(/whole mission was moved/.test(said)).toBe(liftM !== 0);
  });

  test('that buries points is warned of', async () => {
    expect((await imported({ world: tower(-8) + PLANE, pointsZ: [3, -2] })).said).toMatch(
      /1 of 2 points lie under the ground/,
    );
  });
});

describe('a heightmap', () => {
  const terrain = (bitDepth: 8 | 16, colorType: 0 | 2, levels: number[]) => {
    const samples = colorType === 0 ? levels : levels.flatMap((red) => [red, 7, 9]);
    const data = Buffer.from((bitDepth === 8 ? Uint8Array : Uint16Array).from(samples).buffer);
    const image = PNG.sync.write({ width: 3, height: 3, data } as PNG, {
      colorType,
      inputColorType: colorType,
      inputHasAlpha: false,
      bitDepth,
    });
    const shape = '<heightmap><uri>model://yard/hill.png</uri><size>40 20 10</size><pos>22 4 1</pos></heightmap>';
    return imported({ world: PLANE + HULL + model(shape), files: { [`${MISSION}/models/yard/hill.png`]: image } });
  };

  test.each([
    [8, 0, 200],
    [8, 2, 200],
    [16, 0, 1000],
  ] as const)(
    'of %i bits and color type %i has its top row at +y, its brightest pixel at full height, and the nodes on it',
    async (bits, colorType, top) => {
      const { scene, added } = await terrain(bits, colorType, [0, 0, top, 0, 0.205 * top, 0, top / 2, 0, 0]);
      const heightAt = (x: number, y: number) => 50 - geometryOf(scene.triangles).firstHit([x, y, 50], DOWN, 99);
      expect(added).toEqual([2, -6, 1, 42, 14, 11]);
      expect([heightAt(41.99, 13.99), heightAt(2.01, -5.99), heightAt(2.01, 13.99)]).toEqual(
        [11, 6, 1].map((z) => expect.closeTo(z, 1)),
      );
      expect(scene.fleet[0].start[2]).toBeCloseTo(3.15, 3);
    },
  );
});

test('a polyline inside another is a hole, and one inside that is solid', async () => {
  const square = (r: number) =>
    `<polyline>${[`${r} ${r}`, `${r} -${r}`, `-${r} -${r}`, `-${r} ${r}`].map((at) => `<point>${at}</point>`).join('')}<height>5</height></polyline>`;
  const { scene, added } = await imported({ world: PLANE + HULL + model(square(3) + square(4) + square(2)) });
  const prism = scene.triangles.subarray(12 * 9);
  const areaM2 = [...Array(prism.length / 9).keys()].reduce((sum, i) => sum + length(areaVector(prism, i)), 0);
  expect([added, areaM2]).toEqual([[-4, -4, 0, 4, 4, 5], 2 * (64 - 36 + 16) + 5 * 8 * (4 + 3 + 2)]);
});
