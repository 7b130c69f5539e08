import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SearchPaths } from '../../../scenarios/caric/search-paths.js';
import { RosWorkspace } from '../../../scenarios/caric/workspace.js';
import { readWorld } from '../../../scenarios/caric/world.js';
import { worldTriangles } from '../../../scenarios/caric/world-triangles.js';
import { boundsOfFlat } from '../../../scenarios/mesh/transform.js';
import { block, chunks, refusal } from '../../support/files.js';
import { collada, geometry } from '../mesh/models.js';
import { MISSION, model, SHED, workspace, WORLD, world } from './workspace.js';

const BOX = '<box><size>2 4 6</size></box>';
const QUARTER = Math.PI / 2;
const included = (content: string) => ({
  [`${MISSION}/models/mast/model.config`]: '<model><name>Mast</name><sdf version="1.6">mast.sdf</sdf></model>',
  [`${MISSION}/models/mast/mast.sdf`]: `<sdf version="1.6">${content}</sdf>`,
});
const MAST = included(model(BOX, { model: '<pose>0 0 3 0 0 0</pose>' }));

async function read(content: string, files = MAST, points: number[] = []) {
  const root = workspace({ ...files, [WORLD]: world(content) });
  const warnings: string[] = [];
  const warn = (message: string) => warnings.push(message);
  const parsed = readWorld(join(root, WORLD), new SearchPaths(new RosWorkspace(root), warn), warn);
  const { min, max } = boundsOfFlat(await worldTriangles(parsed, Float32Array.from(points), 'world', warn));
  return { bounds: [...min, ...max].map((value) => Math.round(1000 * value) / 1000 + 0), warnings };
}

const boundsOf = async (content: string, files = MAST) => (await read(content, files)).bounds;

const mesh = (uri: string, more = '') => model(`<mesh><uri>${uri}</uri>${more}</mesh>`);
const state = (content: string) => `<state><model name="thing">${content}</model></state>`;
const AS_IT_IS = [-5, -4, 0, 12, 4, 4];

test.each<[string, string, number[]]>([
  ['model://', mesh('model://yard/shed.stl'), AS_IT_IS],
  ['a percent-encoded name', mesh('model://yard/sh%65d.stl'), AS_IT_IS],
  ['package://', mesh('package://caric_mission/models/yard/shed.stl'), AS_IT_IS],
  ["the author's own path", mesh('file:///somewhere/else/models/yard/shed.stl'), AS_IT_IS],
  ['a relative path', mesh('../models/yard/shed.stl'), AS_IT_IS],
  ['a scale', mesh('file://yard/shed.stl', '<scale>2 1 0.5</scale>'), [-10, -4, 0, 24, 4, 2]],
  [
    'model, link and collision poses',
    model(BOX, {
      model: `<pose>10 0 0 0 0 ${QUARTER}</pose>`,
      link: '<pose>5 0 0 0 0 0</pose>',
      collision: '<pose>0 1 3 0 0 0</pose>',
    }),
    [7, 4, 0, 11, 6, 6],
  ],
  ['roll, then yaw', model(BOX, { model: '<pose degrees="true">0 0 0 90 0 90</pose>' }), [-3, -1, -2, 3, 1, 2]],
  [
    'a quaternion',
    model(BOX, { model: '<pose rotation_format="quat_xyzw">0 0 0 0 0 1 1</pose>' }),
    [-2, -1, -3, 2, 1, 3],
  ],
  [
    'a nested model',
    `<model name="outer"><pose>1 0 0 0 0 0</pose>${model(BOX, { model: '<pose>1 0 3 0 0 0</pose>' })}</model>`,
    [1, -2, 0, 3, 2, 6],
  ],
  [
    'a state',
    model(BOX, { model: '<pose>9 9 9 0 0 0</pose>' }) + state('<pose>1 0 0 0 0 0</pose><scale>1 2 1</scale>'),
    [0, -4, -3, 2, 4, 3],
  ],
  [
    "a link's state",
    model(BOX) + state('<pose>1 0 0 0 0 0</pose><link name="body"><pose>0 0 3 0 0 0</pose></link>'),
    [-1, -2, 0, 1, 2, 6],
  ],
  ['an include', '<include><uri>model://mast</uri></include>', [-1, -2, 0, 1, 2, 6]],
  [
    'an include with a pose',
    '<include><uri>model://mast</uri><pose>1 0 0 0 0 0</pose></include>',
    [0, -2, -3, 2, 2, 3],
  ],
  ['an attribute with no quotes', model(BOX).replace('name="hit"', 'name=hit note="a=b & c"'), [-1, -2, -3, 1, 2, 3]],
  [
    'a pose relative to a frame that is attached to a link',
    model(BOX, {
      model: `<link name="foot"><pose>1 0 0 0 0 ${QUARTER}</pose></link><frame name="top" attached_to="foot"><pose>2 0 0 0 0 0</pose></frame>`,
      link: '<pose relative_to="top">0 0 3 0 0 0</pose>',
    }),
    [-1, 1, 0, 3, 3, 6],
  ],
  [
    'a collision relative to its model',
    model(BOX, { link: '<pose>9 9 9 0 0 0</pose>', collision: '<pose relative_to="__model__">0 0 3 0 0 0</pose>' }),
    [-1, -2, 0, 1, 2, 6],
  ],
  [
    'a model relative to a link of another',
    '<model name="pad"><pose>5 0 0 0 0 0</pose><link name="top"><pose>0 0 3 0 0 0</pose></link></model>' +
      model(BOX, { model: '<pose relative_to="pad::top"/>' }),
    [4, -2, 0, 6, 2, 6],
  ],
  ['a cylinder', model('<cylinder><radius>2</radius><length>10</length></cylinder>'), [-2, -2, -5, 2, 2, 5]],
  ['a sphere', model('<sphere><radius>3</radius></sphere>'), [-3, -3, -3, 3, 3, 3]],
  ['a capsule', model('<capsule><radius>1</radius><length>4</length></capsule>'), [-1, -1, -3, 1, 1, 3]],
  ['an ellipsoid', model('<ellipsoid><radii>1 2 3</radii></ellipsoid>'), [-1, -2, -3, 1, 2, 3]],
  [
    'a plane that is not the ground',
    model('<plane><normal>1 0 0</normal><size>4 4</size></plane>'),
    [0, -2, -2, 0, 2, 2],
  ],
])('places %s', async (_, content, bounds) => {
  expect(await boundsOf(content)).toEqual(bounds);
});

test.each([
  [model('<image><uri>a.png</uri></image>'), /model "thing": link "body": <image> geometry cannot be read/],
  [model('<heightmap><uri>model://yard/shed.stl</uri></heightmap>'), /shed\.stl is not a PNG/],
  [model('<polyline><point>0 0</point><point>1 0</point><point>0 0</point></polyline>'), /3 different points, not 2/],
  [mesh('file://yard/shed.stl', '<submesh><name>a</name></submesh>'), /<submesh> can be read only from Collada/],
  [mesh('file://yard/shed.stl', '<scale>2 2 2</scale>') + state('<scale>3 3 3</scale>'), /ambiguous/],
  [model(SHED, { link: '<pose relative_to="other">0 0 0 0 0 0</pose>' }), /relative to "other"/],
  [model(SHED, { link: '<pose relative_to="body"/>' }), /relative to one another in a circle/],
  [model(SHED, { model: '<pose>0 0 nan 0 0 0</pose>' }), /<pose> must hold 6 finite numbers/],
  [`<population name="trees">${model(BOX)}</population>`, /<population> cannot be read/],
  ['<a>'.repeat(1100) + '</a>'.repeat(1100), /nested over the limit of 1000/],
])('refuses world number %#', async (content, message) => {
  expect(await refusal(() => boundsOf(content))).toMatch(message);
});

test('an include places the frame that it names', async () => {
  const files = included(model(BOX, { model: '<frame name="foot"><pose>0 0 -3 0 0 0</pose></frame>' }));
  const include =
    '<include><uri>model://mast</uri><placement_frame>foot</placement_frame><pose>1 0 0 0 0 0</pose></include>';
  expect(await boundsOf(include, files)).toEqual([0, -2, 0, 2, 2, 6]);
});

test('an include takes the highest version that model.config lists', async () => {
  const config = '<model><sdf version="1.9">a.sdf</sdf><sdf version="1.10">mast.sdf</sdf><sdf>b.sdf</sdf></model>';
  const files = { ...MAST, [`${MISSION}/models/mast/model.config`]: config };
  expect(await boundsOf('<include><uri>model://mast</uri></include>', files)).toEqual([-1, -2, 0, 1, 2, 6]);
});

test.each([
  [model(BOX, { model: '<pose>0 0 9 0 0 0</pose>' }), /not <static>.*"thing"/],
  [model(BOX) + model(BOX), /more than one model is called "thing"/],
  [`${model(BOX)}<actor name="walker"/>`, /<actor>/],
  ['<include><uri>model://mast</uri><scale>2 2 2</scale></include>', /<scale> of the included/],
])('warns of what it cannot follow, number %#', async (content, message) => {
  expect((await read(content)).warnings).toEqual([expect.stringMatching(message)]);
});

const HUT = block([-4, -3, 0], [4, 3, 10]);
const HUT_BOUNDS = [-4, -3, 0, 4, 3, 10];
const HUT_Y_UP = chunks(HUT, 3).flatMap(([x, y, z]) => [x, z, -y]);
const hut = (corners: number[], asset: string, nodes?: string) => ({
  [`${MISSION}/models/yard/hut.dae`]: collada(geometry(corners), { asset, nodes }),
});
const posedHut = (roll: number) =>
  model('<mesh><uri>model://yard/hut.dae</uri></mesh>', { model: `<pose>0 0 0 ${roll} 0 0</pose>` });

test('a Collada mesh is scaled by its unit', async () => {
  const files = hut(
    HUT.map((meters) => meters / 0.0254),
    '<unit meter="0.0254"/><up_axis>Z_UP</up_axis>',
  );
  expect(await read(posedHut(0), files)).toEqual({ bounds: HUT_BOUNDS, warnings: [] });
});

test.each<[string, number[], number, number[], RegExp?]>([
  ['is turned by its pose alone, as in Gazebo', HUT_Y_UP, QUARTER, [4, 1, 8]],
  ['is left as it is if it is z-up after all', HUT, 0, [4, 1, 8]],
  ['is stood up if the points fit only then', HUT_Y_UP, 0, [4, 1, 8], /turned here/],
  ['is stood up if the points fit both, and it would be sunk', HUT_Y_UP, 0, [4, 1, 2], /turned here/],
  ['gets a warning if no point is on it', HUT, 0, [50, 0, 2], /by its pose alone/],
])('a Collada mesh that says Y_UP %s', async (_, corners, roll, points, warning = undefined) => {
  expect(await read(posedHut(roll), hut(corners, '<up_axis>Y_UP</up_axis>'), points)).toEqual({
    bounds: HUT_BOUNDS,
    warnings: warning ? [expect.stringMatching(warning)] : [],
  });
});

test('a submesh is one named node of a Collada file, and may be centered', async () => {
  const node = (name: string, x: number) =>
    `<node name="${name}"><translate>${x} 0 0</translate><instance_geometry url="#g"/></node>`;
  const files = hut(HUT, '', node('West', -20) + node('East', 20));
  const part = (more: string) => boundsOf(mesh('model://yard/hut.dae', `<submesh>${more}</submesh>`), files);
  expect(await part('<name>East</name>')).toEqual([16, -3, 0, 24, 3, 10]);
  expect(await part('<name>East</name><center>true</center>')).toEqual([-4, -3, -5, 4, 3, 5]);
  expect(await refusal(() => part('<name>Eastt</name>'))).toMatch(/Did you mean "East"/);
});

test('refuses a model that includes itself', async () => {
  const again = '<include><uri>model://mast</uri></include>';
  expect(await refusal(() => boundsOf(again, included(`<model name="mast">${again}</model>`)))).toMatch(/in a circle/);
});
