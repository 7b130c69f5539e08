import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { importWorkspace } from '../../../scenarios/caric/import.js';
import { hashScene } from '../../../scenarios/model/hash.js';
import { Mission } from '../../../src/mission/mission.js';
import { refusal, SAVED_AS } from '../../support/files.js';
import { describeShared, sharedPath } from '../../support/shared.js';
import { BOXES, edited, FILES, LAUNCH, MISSION, spawn, TABLE, workspace, WORLD } from './workspace.js';

const yard = (changes = {}, options = {}) => importWorkspace(workspace(changes), { scene: 'yard', ...options });

test('finds the mission among all else in a launch file', async () => {
  const { scene, warnings } = await yard();
  expect(scene).toMatchObject({ name: 'caric-yard', budgetS: 300, rules: { trigger: 'auto' } });
  expect(scene.triangles).toHaveLength(24 * 9);
  expect(scene.station).toEqual({ name: 'base', position: [0, 0.5, 4.08], antennaOffsetM: 0.15 });
  expect(scene.fleet).toMatchObject([
    { name: 'ada', role: 'explorer', start: [8, 0, 0.1], startYawRad: expect.closeTo(1.5, 9), antennaOffsetM: 0.15 },
    { name: 'bo', role: 'photographer', start: [-2, -2, 4.1], lidar: null, camera: { horizontalFovDeg: 65 } },
  ]);
  expect(Object.values(scene.fleet[0].camera)).toEqual([
    [0.25, 0, -0.2],
    75,
    50,
    0.02,
    4e-6,
    0.002,
    0.2,
    1.5,
    70,
    85,
    45,
  ]);
  expect(scene.boxes).toEqual([
    {
      center: [0, 0.5, 2],
      size: [10, 14, 6],
      axes: [
        [0, 1, 0],
        [expect.closeTo(-1, 12), 0, 0],
        [0, 0, 1],
      ],
    },
  ]);
  expect([...scene.points.positions]).toEqual([-5, 0, 2, 0, 0, 2, 12, 0, 2.25]);
  expect(warnings).toEqual([
    expect.stringMatching(/^1 of 3 points have no surface/),
    expect.stringMatching(/^1 of 3 points lie outside/),
  ]);
});

test('drones take off from the roof and from under the canopy', async () => {
  const mission = new Mission((await yard()).scene, { seed: 0, profile: 'fast' });
  for (let i = 0; i < 30; i++)
    mission.tick({ ada: { flight: { position: [8, 0, 1] } }, bo: { flight: { position: [-2, -2, 7] } } });
  expect(mission.crashes).toEqual([]);
  expect(mission.status().map(({ odometry }) => Math.round(odometry.position[2]))).toEqual([1, 7]);
});

test('takes launch arguments, a manual trigger, a further launch file, and the package as the workspace', async () => {
  const solo = await yard({}, { args: { team: 'solo', mission_duration: '45.5' } });
  expect([solo.scene.budgetS, solo.scene.fleet.length]).toEqual([45.5, 1]);
  const more =
    '<rosparam>manual_trigger: True</rosparam><include file="$(dirname)/more.launch" pass_all_args="true"/></launch>';
  const changes = { ...edited(LAUNCH, '</launch>', more), ...edited(TABLE, /unused(.*)999/, 'cy$180') };
  expect((await yard(changes)).warnings[0]).toMatch(/Could not read the included .*more\.launch/);
  const extra = `<launch><arg name="network"/>${spawn('uav', { namespace: 'cy', x: 20, y: 1 })}</launch>`;
  const root = workspace({ ...changes, [`${MISSION}/launch/more.launch`]: extra });
  const { scene } = await importWorkspace(join(root, MISSION), { scene: 'yard' });
  expect([scene.rules.trigger, scene.fleet[2].start]).toEqual(['manual', [20, 1, 0.1]]);
});

const adding = (xml: string) => edited(LAUNCH, '</launch>', `${xml}</launch>`);
const launchFile = (name: string, xml: string) => ({ [`${MISSION}/launch/${name}.launch`]: `<launch>${xml}</launch>` });

test.each(['other', 'other/', 'other/box_description.yaml'])('/bounding_box_path may name %s', async (place) => {
  const { scene } = await yard({
    ...adding(`<param name="/bounding_box_path" value="$(find caric_mission)/${place}"/>`),
    [`${MISSION}/other/box_description.yaml`]: (FILES[BOXES] as string).replace('10, 14, 6', '11, 15, 7'),
  });
  expect(scene.boxes[0].size).toEqual([11, 15, 7]);
});

test.each([
  ['<rosparam file="$(dirname)/a.yaml"/>', 'manager:\n  mission_duration: 77 # s\n  map: other.pcd'],
  ['<rosparam command="load" ns="manager" file="$(dirname)/a.yaml"/>', '{ mission_duration: 77 }'],
  ['<rosparam param="manager" subst_value="true" file="$(dirname)/a.yaml"/>', 'mission_duration: $(eval 71 + minutes)'],
  ['<rosparam>manager: { mission_duration: "77" }</rosparam>', ''],
  ['<param name="/manager/mission_duration" textfile="$(dirname)/a.yaml"/>', '77\n'],
])('a later parameter replaces an earlier one: %s', async (xml, yaml) => {
  expect((await yard({ ...adding(xml), [`${MISSION}/launch/a.yaml`]: yaml })).scene.budgetS).toBe(77);
});

test('a file that includes itself spawns a drone each time', async () => {
  const again = (n: string) =>
    `<include file="$(eval find('caric_mission') + '/launch/team.launch')" if="$(eval ${n} > 0)"><arg name="n" value="$(eval ${n})"/></include>`;
  const { scene } = await yard({
    ...adding(again('2')),
    ...edited(TABLE, /unused(.*)999(.*)/, 'uav1$180$2\nuav2$180$2'),
    ...launchFile(
      'team',
      `<arg name="n"/><arg name="network" value="net.txt"/>${spawn('uav', { namespace: 'uav$(arg n)', x: '$(eval 20 + 2 * n)', y: 0 })}${again('n - 1')}`,
    ),
  });
  expect(scene.fleet.slice(2)).toMatchObject([
    { name: 'uav2', start: [24, 0, 0.1] },
    { name: 'uav1', start: [22, 0, 0.1] },
  ]);
});

test.each([
  ['<include file="$(find my_team)/drones.launch"/>', /drones\.launch.*no package called my_team/],
  ['<include file="$(env TEAM)/drones.launch"/>', /drones\.launch.*cannot work out/],
  ['<include file="$(dirname)/broken.launch"/>', /broken\.launch.*not valid XML/],
  ['<rosparam file="$(dirname)/lost.yaml"/>', /parameters of .*lost\.yaml/],
  ['<rosparam>mission_duration:\u00a09</rosparam>', /no-break space/],
  ['<rosparam>a: [1</rosparam>', /not valid YAML/],
  ['<param name="manual_trigger" command="cat flag"/>', /manual_trigger.*command/],
])('warns of %s in an included file', async (xml, message) => {
  const { warnings } = await yard({
    ...adding('<include file="$(dirname)/middle.launch"/>'),
    ...launchFile('middle', xml),
    ...launchFile('broken', '<group>'),
  });
  expect(warnings.slice(0, -2)).toEqual([expect.stringMatching(message)]);
});

test('a package goes by the name in its manifest, and an ignored copy is passed over', async () => {
  const { scene } = await yard({
    ...adding('<rosparam file="$(find my_team)/a.yaml"/>'),
    'src/team-main/package.xml': '<package><name>my_team</name></package>',
    'src/team-main/a.yaml': 'manual_trigger: true',
    'my_team/package.xml': '<package><name>my_team</name></package>',
    'my_team/CATKIN_IGNORE': '',
  });
  expect(scene.rules.trigger).toBe('manual');
});

test('gives the same scene however each file is saved (seed 10)', async () => {
  const expected = hashScene((await yard()).scene);
  const forms = fc.constantFrom(...Object.values(SAVED_AS));
  await fc.assert(
    fc.asyncProperty(fc.tuple(forms, forms, forms, forms), fc.boolean(), async (saves, european) => {
      const table = FILES[TABLE] as string;
      const texts = {
        ...FILES,
        [TABLE]: european
          ? `Cameras\n${table.replace('# Name', 'NAME').replaceAll(',', ';').replaceAll('.', ',')}`
          : table,
      };
      const changes = [LAUNCH, WORLD, TABLE, BOXES].map((file, i) => [file, saves[i](texts[file] as string)]);
      expect(hashScene((await yard(Object.fromEntries(changes))).scene)).toBe(expected);
    }),
    { seed: 10, numRuns: 12 },
  );
});

test.each<[object, RegExp]>([
  [edited(LAUNCH, /<\/group>[^]*/, ''), /run_yard\.launch is truncated/],
  [edited(LAUNCH, '</node>', ''), /run_yard\.launch: line \d+: not valid XML/],
  [edited(LAUNCH, 'default="300"', 'default="five"'), /mission_duration: must be a finite number, not "five"/],
  [edited(LAUNCH, 'default="300"', ''), /argument "mission_duration" has no value/],
  [edited(LAUNCH, /^.*mission_duration.*$/gm, ''), /gives no mission_duration/],
  [
    edited(LAUNCH, '</launch>', '<param name="mission_duration" value="9"/></launch>'),
    /more than one mission_duration: 300, 9/,
  ],
  [edited(LAUNCH, 'value="8"', 'value="$(env X)"'), /cannot work out \$\(env X\)/],
  [edited(LAUNCH, 'value="8"', 'value="8,5"'), /spawn_uav\.launch of "ada": x: "8,5" is not a finite number/],
  [edited(LAUNCH, 'value="8"', 'value="5"'), /"ada" at \(5, 0, 0\.1\) is inside a wall/],
  [edited(LAUNCH, 'or not gui', 'or len(team) > 3'), /cannot work out \$\(eval/],
  [edited(LAUNCH, 'value="explorer"', 'value="scout"'), /of "ada": role: must be one of/],
  [edited(LAUNCH, 'value="bo"', 'value="ada"'), /"ada" is the name of an earlier drone/],
  [edited(LAUNCH, 'spawn_gcs', 'other'), /must include spawn_gcs\.launch once/],
  [edited(LAUNCH, '</launch>', '<include file="$(dirname)/run_yard.launch"/></launch>'), /in a circle/],
  [adding('<param name="bounding_box_path" value="$(dirname)/lost"/>'), /lost.box_description\.yaml: there is no such/],
  [edited(TABLE, /^bo.*\n/m, ''), /net\.txt has no row for "bo"/],
  [edited(TABLE, 'unused', 'bo'), /net\.txt: line 4: Name: "bo" has an earlier row/],
  [edited(TABLE, '75,', '750,'), /net\.txt: line 5: horizontalFovDeg: must be at most 170/],
  [edited(BOXES, '-1.00001', '-2'), /box1\.orientation: is not a rotation/],
  [edited(BOXES, '10, 14, 6', '10, 14'), /box1\.size/],
  [edited(WORLD, 'shed.stl', 'barn.stl'), /missing mesh: file:\/\/yard\/barn\.stl .*--skip-missing-meshes/],
])('refuses change number %#', async (changes, message) => {
  expect(await refusal(() => yard(changes))).toMatch(message);
});

test('names the choices for an unknown scene or argument', async () => {
  expect(await refusal(() => yard({}, { scene: 'dock' }))).toMatch(/no run_dock\.launch\. Choose from: yard\./);
  expect(await refusal(() => yard({}, { args: { teams: 'x' } }))).toMatch(/Did you mean "team"/);
  expect(
    await refusal(() => importWorkspace(join(workspace(), 'src/caric/rotors_simulator'), { scene: 'yard' })),
  ).toMatch(/no package called caric_mission/);
});

describeShared('the official scenes', () => {
  test.each([
    ['mbs', 67_748, 9097, 5, 2, [-9, -3, 0.08]],
    ['hangar', 0, 5011, 3, 1, [13.26, 30.79, 0.08]],
  ] as const)('%s', async (name, triangles, points, drones, mmPerPixel, position) => {
    const { scene } = await importWorkspace(sharedPath('caric-cdc2023'), { scene: name, skipMissingMeshes: true });
    expect([scene.triangles.length / 9, scene.points.positions.length / 3, scene.boxes.length]).toEqual([
      triangles,
      points,
      3,
    ]);
    expect(scene.fleet.map(({ camera }) => camera.desiredMmPerPixel)).toEqual(Array(drones).fill(mmPerPixel));
    expect(scene.station.position).toEqual(position);
  });
});
