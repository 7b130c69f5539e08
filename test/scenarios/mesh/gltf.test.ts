import { Document, NodeIO, type GLTF } from '@gltf-transform/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chunks, fileMaker, refusal, SAVED_AS } from '../../support/files.js';
import { cornersIn } from './models.js';

const SQUARE = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0];

/** The mesh hangs under a node that is scaled by 2, under one that is turned 90° about z and moved to x = 10. */
function model(vertices: number[], indices: number[], mode: GLTF.MeshPrimitiveMode = 4) {
  const document = new Document();
  const buffer = document.createBuffer();
  const primitive = document
    .createPrimitive()
    .setMode(mode)
    .setAttribute('POSITION', document.createAccessor('', buffer).setType('VEC3').setArray(Float32Array.from(vertices)))
    .setIndices(document.createAccessor('', buffer).setArray(Uint16Array.from(indices)));
  const mesh = document.createMesh().addPrimitive(primitive);
  const leaf = document.createNode('leaf').setMesh(mesh).setScale([2, 2, 2]);
  const top = document
    .createNode()
    .addChild(leaf)
    .setTranslation([10, 0, 0])
    .setRotation([0, 0, Math.SQRT1_2, Math.SQRT1_2]);
  document.createScene('unused').addChild(document.createNode().setMesh(mesh));
  document.getRoot().setDefaultScene(document.createScene().addChild(top));
  return document;
}

const placed = (vertices: number[], corners: number[]) =>
  corners
    .map((index) => chunks(vertices, 3)[index])
    .flatMap(([x, y, z]) => [10 - 2 * y, 2 * x, 2 * z])
    .map((value) => expect.closeTo(value, 6));

async function squareJson() {
  const { json, resources } = await new NodeIO().writeJSON(model(SQUARE, [0, 1, 2]));
  const data = Buffer.from(Object.values(resources)[0]);
  json.buffers![0].uri = `data:application/octet-stream;base64,${data.toString('base64')}`;
  return { json, data };
}

test('reads the default scene of any GLB, with its transforms (seed 5)', async () => {
  const put = fileMaker();
  const vertices = fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 15, maxLength: 15 });
  const faces = fc.array(fc.tuple(fc.nat(4), fc.nat(4), fc.nat(4)), { minLength: 1 }).map((all) => all.flat());
  await fc.assert(
    fc.asyncProperty(vertices, faces, fc.nat(), async (xyz, indices, cut) => {
      const bytes = await new NodeIO().writeBinary(model(xyz, indices));
      expect([...(await cornersIn(put('a.GLB', bytes)))]).toEqual(placed(xyz, indices));
      expect(await refusal(() => cornersIn(put('a.glb', bytes.subarray(0, cut % bytes.length))))).toMatch(/truncated/);
    }),
    { seed: 5, numRuns: 20 },
  );
});

test.each([
  [5, [0, 1, 3, 2], [0, 1, 3, 1, 2, 3]],
  [6, [0, 1, 2, 3], [1, 2, 0, 2, 3, 0]],
] as const)('reads strips and fans: mode %i', async (mode, indices, corners) => {
  const path = fileMaker()('a.glb', await new NodeIO().writeBinary(model(SQUARE, [...indices], mode)));
  expect([...(await cornersIn(path))]).toEqual(placed(SQUARE, [...corners]));
});

test('reads a .gltf with its buffer inside or beside it, and needs no texture', async () => {
  const put = fileMaker();
  const { json, data } = await squareJson();
  const expected = placed(SQUARE, [0, 1, 2]);
  expect([...(await cornersIn(put('a.gltf', SAVED_AS['UTF-16 with CRLF'](JSON.stringify(json)))))]).toEqual(expected);
  put('my data.bin', data);
  json.buffers![0].uri = 'my%20data.bin';
  Object.assign(json, { images: [{ uri: 'lost.png' }], extensionsRequired: ['KHR_texture_transform'] });
  expect([...(await cornersIn(put('b.gltf', JSON.stringify(json))))]).toEqual(expected);
});

test.each<[(json: GLTF.IGLTF) => unknown, RegExp]>([
  [(json) => (json.extensionsRequired = ['ACME_voxels']), /needs ACME_voxels/],
  [(json) => (json.buffers![0].byteLength += 4), /buffers\[0\] is truncated/],
  [(json) => (json.buffers![0].uri = 'lost.bin'), /lost\.bin: there is no such file/],
  [(json) => (json.accessors![0].count += 9), /accessors\[0\] overruns/],
  [(json) => (json.accessors![0].count = 4e9), /over the limit/],
  [(json) => (json.accessors!.find(({ type }) => type === 'VEC3')!.count = 2), /uses vertex 2/],
  [(json) => (json.meshes![0].weights = [1]), /morphed/],
  [(json) => (json.asset.version = '1.0'), /not valid glTF 2\.0/],
  [(json) => (json.nodes!.find(({ name }) => name === 'leaf')!.children = [1]), /two parents/],
])('refuses change number %#', async (change, message) => {
  const { json } = await squareJson();
  change(json);
  expect(await refusal(() => cornersIn(fileMaker()('a.gltf', JSON.stringify(json))))).toMatch(message);
});

test.each<[string, number[], number[]]>([
  ['mirrors', [0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 5, 1], [0, 0, 5, 0, 1, 5, 1, 1, 5]],
  ['shears', [1, 0, 0, 0, 2, 1, 3, 0, 0, 0, 1, 0, 0, 0, 0, 1], [0, 0, 0, 1, 0, 0, 3, 1, 3]],
  ['flattens', [0, 2, 0, 0, -2, 0, 0, 0, 0, 0, 0, 0, 7, 0, 0, 1], [7, 0, 0, 7, 2, 0, 5, 2, 0]],
  ['hides its node', [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 99, 0, 0, 1], []],
])('applies a matrix that %s', async (_, matrix, corners) => {
  const { json } = await squareJson();
  Object.assign(json, {
    scene: 0,
    scenes: [{ nodes: [0, 1] }],
    nodes: [{ mesh: 0 }, { matrix, children: [2] }, { mesh: 0 }],
  });
  expect([...(await cornersIn(fileMaker()('a.gltf', JSON.stringify(json))))]).toEqual([
    ...SQUARE.slice(0, 9),
    ...corners,
  ]);
});

test('follows a chain of 900 nodes', async () => {
  const { json } = await squareJson();
  const nodes = Array.from({ length: 900 }, (_, i) => ({ translation: [0, 0, 1], children: [i + 1] }));
  Object.assign(json, { scene: 0, scenes: [{ nodes: [0] }], nodes: [...nodes, { mesh: 0 }] });
  expect((await cornersIn(fileMaker()('a.gltf', JSON.stringify(json))))[2]).toBe(900);
});
