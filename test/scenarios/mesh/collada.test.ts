import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadScenario, sceneFromMesh } from '../../../scenarios/index.js';
import { areaVector, boundsOfFlat } from '../../../scenarios/mesh/transform.js';
import { block, chunks, fileMaker, refusal, SAVED_AS } from '../../support/files.js';
import { collada, cornersIn, geometry, VERTEX } from './models.js';

const TRIANGLE = [1, 0, 0, 0, 2, 0, 0, 0, 3];
const INSTANCE = '<instance_geometry url="#g"/>';
const read = async (text: string | Uint8Array) =>
  [...(await cornersIn(fileMaker()('a.DAE', text)))].map((value) => Math.round(1e9 * value) / 1e9 + 0);

test.each(Object.entries(SAVED_AS))('reads a file saved as %s', async (_, save) => {
  expect(await read(save(collada(geometry(TRIANGLE))))).toEqual(TRIANGLE);
});

test.each([
  ['<translate>10 0 0</translate><rotate>0 0 1 90</rotate><scale>2 1 1</scale>', [10, 2, 0, 8, 0, 0, 10, 0, 3]],
  ['<rotate>0 0 2 90</rotate><rotate>0 0 0 0</rotate><translate>10 0 0</translate>', [0, 11, 0, -2, 10, 0, 0, 10, 3]],
  ['<matrix>0 -1 0 5\n1 0 0 6\n0 0 1 7\n0 0 0 1</matrix>', [5, 7, 7, 3, 6, 7, 5, 6, 10]],
  ['<lookat>5 0 0 0 0 0 0 0 1</lookat>', [5, 1, 0, 5, 0, 2, 8, 0, 0]],
  ['<translate>0,5 0 0</translate>', [1.5, 0, 0, 0.5, 2, 0, 0.5, 0, 3]],
])('applies %s', async (transforms, corners) => {
  expect(await read(collada(geometry(TRIANGLE), { nodes: `<node>${transforms}${INSTANCE}</node>` }))).toEqual(corners);
});

test("places each instance of a library's node, as SketchUp writes components", async () => {
  const libraries = `<library_nodes><node id="g"><scale>2 2 2</scale>${INSTANCE}</node></library_nodes>`;
  const nodes = [10, 20].map((x) => `<node><translate>${x} 0 0</translate><instance_node url="#g"/></node>`).join('');
  const corners = await read(collada(geometry(TRIANGLE), { libraries, nodes: `<node>${nodes}</node>` }));
  expect(corners).toEqual([12, 0, 0, 10, 4, 0, 10, 0, 6, 22, 0, 0, 20, 4, 0, 20, 0, 6]);
});

test('a skinned mesh is read in its bind shape, with a warning', async () => {
  const libraries = `<library_controllers><controller id="c"><skin source="#g">
    <bind_shape_matrix>1 0 0 5 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix></skin></controller></library_controllers>`;
  const text = collada(geometry(TRIANGLE), { libraries, nodes: '<node><instance_controller url="#c"/></node>' });
  const warnings: string[] = [];
  const corners = await cornersIn(fileMaker()('a.dae', text), { warn: (line) => warnings.push(line) });
  expect([[...corners], warnings]).toEqual([[6, 0, 0, 5, 2, 0, 5, 0, 3], [expect.stringContaining('rest pose')]]);
});

/** A square of 4 × 4, then one of 2 × 2 inside it. */
const SQUARES = [0, 0, 0, 4, 0, 0, 4, 4, 0, 0, 4, 0, 1, 1, 0, 3, 1, 0, 3, 3, 0, 1, 3, 0];
const SECOND =
  '<input semantic="NORMAL" offset="0"/><input semantic="VERTEX" offset="1"/><input semantic="TEXCOORD" offset="1"/>';

test.each([
  [`<triangles count="1">${SECOND}<p>99 0 99 1 99 2</p></triangles><lines count="1">${VERTEX}<p>0 1</p></lines>`, 8],
  [`<polylist count="2">${VERTEX}<vcount>4 3 </vcount><p>0 1 2 3 4 5 6</p></polylist>`, 18],
  [`<polylist count="1">${VERTEX}<vcount>5</vcount><p>0 1 2 4 3</p></polylist>`, 10],
  [`<polygons count="2">${VERTEX}<p>0 1 2</p><p>4 5 6 7</p></polygons>`, 12],
  [`<polygons count="1">${VERTEX}<ph><p>0 1 2 3 0</p><h>7 6 5 4</h></ph></polygons>`, 12],
  [`<tristrips count="1">${VERTEX}<p>0 1 3 2</p></tristrips>`, 16],
  [`<trifans count="1">${VERTEX}<p>0 1 2 3</p></trifans><triangles count="0">${VERTEX}<p/></triangles>`, 16],
])('covers %s', async (surface, area) => {
  const corners = Float64Array.from(await read(collada(geometry(SQUARES, surface))));
  const areas = chunks(corners, 9).map((_, i) => areaVector(corners, i)[2]);
  expect([Math.min(...areas) > 0, areas.reduce((sum, each) => sum + each)]).toEqual([true, area]);
});

test("follows an accessor's offset, stride and unnamed parameters", async () => {
  const text = collada(geometry(TRIANGLE))
    .replace(TRIANGLE.join(' '), '7 1 9 0 0 <!-- second --> 0 9 2 0 0 9 0 3')
    .replace('stride="3"', 'stride="4" offset="1"')
    .replace('<param name="Y"/>', '<param/><param name="Y"/>');
  expect(await read(text)).toEqual(TRIANGLE);
});

test.each<[string, (x: number, y: number, z: number) => number[]]>([
  ['<up_axis>Z_UP</up_axis>', (x, y, z) => [x, y, z]],
  ['<unit name="cm" meter="0.01"/><up_axis>Y_UP</up_axis>', (x, y, z) => [100 * x, 100 * z, -100 * y]],
  ['<unit meter="0.001"/><up_axis>X_UP</up_axis>', (x, y, z) => [1000 * z, -1000 * x, -1000 * y]],
  ['', (x, y, z) => [x, z, -y]],
])('from-mesh and a scenario file both follow the asset "%s"', async (asset, change) => {
  const corners = chunks(block([-5, -3, 0], [6, 4, 12]), 3).flatMap(([x, y, z]) => change(x, y, z));
  const path = fileMaker()('a.dae', collada(geometry(corners), { asset }));
  const { scene } = await sceneFromMesh(path, { points: 5 });
  expect(boundsOfFlat(scene.triangles.map((value) => value + 0))).toEqual({ min: [-5, -3, 0], max: [6, 4, 12] });
  const boxes = [{ center: [0, 0, 6], size: [14, 14, 14] }];
  const file = { version: 1, meshes: [path], points: { count: 5 }, boxes, fleet: { explorers: 1 }, budgetS: 9 };
  expect((await loadScenario(fileMaker()('a.json', JSON.stringify(file)))).scene(0).triangles).toEqual(scene.triangles);
});

const SAMPLE = collada(geometry(TRIANGLE));
const doubling = Array.from(
  { length: 40 },
  (_, i) => `<node id="n${i}">${i === 39 ? INSTANCE : `<instance_node url="#n${i + 1}"/>`.repeat(2)}</node>`,
);

test.each([
  [SAMPLE.slice(0, 500), /truncated/],
  [SAMPLE.replace('0 1 2<', '0 1 3<'), /geometry "g": <triangles>: a face uses vertex 3/],
  [SAMPLE.replace('0 1 2<', '0 1<'), /need 3 corners, but it lists 2/],
  [SAMPLE.replace('0 0 3<', '0 0<'), /uses vertex 2, which is not among the 2/],
  [SAMPLE.replace('stride="3"', 'stride="2"'), /stride or offset of source "p"/],
  [SAMPLE.replace('0 0 3<', '0 0 NaN<'), /"NaN" is not a finite number/],
  [SAMPLE.replace('triangles count="1"', 'triangles count="9000000"'), /over the limit/],
  [SAMPLE.replace('url="#g"', 'url="b.dae#g"'), /not in the file\. Export the model as one file/],
  [SAMPLE.replace('<asset>', '<asset><unit meter="0"/>'), /<unit meter> must be a positive number/],
  [SAMPLE.replace('<node>', '<node id="n"><instance_node url="#n"/>'), /in a circle/],
  [SAMPLE.replace('<node>', '<node><matrix>1 0 0</matrix>'), /<matrix> needs 16 numbers, not 3/],
  [SAMPLE.replace('<node>', `<node>${doubling.join('')}`), /triangles are over the limit of 5,000,000/],
])('refuses file number %#', async (text, message) => {
  expect(await refusal(() => read(text))).toMatch(message);
});

test('meets damage with a mesh or a message, never with another error (seed 11)', async () => {
  const put = fileMaker();
  await fc.assert(
    fc.asyncProperty(fc.nat(SAMPLE.length - 1), fc.constantFrom(...'9-. x"<#'), async (at, character) => {
      const path = put('a.dae', SAMPLE.slice(0, at) + character + SAMPLE.slice(at + 1));
      expect(
        await cornersIn(path).then(
          () => 'InputError',
          ({ name }: Error) => name,
        ),
      ).toBe('InputError');
    }),
    { seed: 11, numRuns: 200 },
  );
});
