import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Workspace } from '../../../scenarios/caric/workspace.js';
import { readWorld } from '../../../scenarios/caric/world.js';
import { readMesh } from '../../../scenarios/mesh/read.js';
import { boundsOfFlat, MeshUnion } from '../../../scenarios/mesh/transform.js';
import { refusal } from '../../support/files.js';
import { MISSION, model, SHED, workspace, WORLD, world } from './workspace.js';

const BOX = '<box><size>2 4 6</size></box>';
const QUARTER = Math.PI / 2;
const included = (content: string) => ({
  [`${MISSION}/models/mast/model.config`]: '<model><name>Mast</name><sdf version="1.6">mast.sdf</sdf></model>',
  [`${MISSION}/models/mast/mast.sdf`]: `<sdf version="1.6">${content}</sdf>`,
});
const MAST = included(model(BOX, { model: '<pose>0 0 3 0 0 0</pose>' }));

async function boundsOf(content: string, files = MAST) {
  const root = workspace({ ...files, [WORLD]: world(content) });
  const union = new MeshUnion('world');
  for (const { source, placement } of readWorld(join(root, WORLD), new Workspace(root)).shapes) {
    union.add(typeof source === 'string' ? await readMesh(source) : source, placement);
  }
  const { min, max } = boundsOfFlat(union.triangles());
  return [...min, ...max].map((value) => Math.round(1000 * value) / 1000 + 0);
}

const mesh = (uri: string, more = '') => model(`<mesh><uri>${uri}</uri>${more}</mesh>`);
const state = (content: string) => `<state><model name="thing">${content}</model></state>`;
const AS_IT_IS = [-5, -4, 0, 12, 4, 4];

test.each<[string, string, number[]]>([
  ['model://', mesh('model://yard/shed.stl'), AS_IT_IS],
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
  [model('<heightmap><uri>a.png</uri></heightmap>'), /model "thing": link "body": <heightmap> geometry cannot be read/],
  [mesh('file://yard/shed.stl', '<submesh><name>a</name></submesh>'), /<submesh> cannot be read/],
  [mesh('file://yard/shed.stl', '<scale>2 2 2</scale>') + state('<scale>3 3 3</scale>'), /ambiguous/],
  [model(SHED, { link: '<pose relative_to="other">0 0 0 0 0 0</pose>' }), /relative to "other"/],
  [model(SHED, { model: '<pose>0 0 nan 0 0 0</pose>' }), /<pose> must hold 6 finite numbers/],
  [`<population name="trees">${model(BOX)}</population>`, /<population> cannot be read/],
  ['<a>'.repeat(100) + '</a>'.repeat(100), /nested/],
])('refuses world number %#', async (content, message) => {
  expect(await refusal(() => boundsOf(content))).toMatch(message);
});

test('refuses a model that includes itself', async () => {
  const again = '<include><uri>model://mast</uri></include>';
  expect(await refusal(() => boundsOf(again, included(`<model name="mast">${again}</model>`)))).toMatch(/in a circle/);
});
