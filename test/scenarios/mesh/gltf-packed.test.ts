import type { GLTF } from '@gltf-transform/core';
import draco3d from 'draco3dgltf';
import { MeshoptEncoder } from 'meshoptimizer/encoder';
import { expect, test } from 'vitest';
import { chunks, fileMaker, refusal } from '../../support/files.js';
import { cornersIn } from './models.js';

const VERTICES = [0, 0, 0, 4, 0, 0, 0, 5, 0, 0, 0, 6];
const INDICES = [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3];
const CORNERS = INDICES.flatMap((i) => chunks(VERTICES, 3)[i]);

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView) => Buffer.from(buffer, byteOffset, byteLength);
/** Encoders reorder triangles, and their corners. */
const unordered = (corners: ArrayLike<number>) =>
  chunks(chunks(corners, 3), 3)
    .map((face) =>
      face
        .map((corner) => corner.map(Math.round).join())
        .sort()
        .join(' '),
    )
    .sort();

/** A tetrahedron, with a buffer and a view for each of the arrays. */
function gltf(...arrays: ArrayBufferView[]): GLTF.IGLTF {
  return {
    asset: { version: '2.0' },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, indices: 1 }] }],
    accessors: [
      { bufferView: 0, componentType: 5126, type: 'VEC3', count: 4 },
      { bufferView: 1, componentType: 5123, type: 'SCALAR', count: 12 },
    ],
    bufferViews: arrays.map(({ byteLength }, buffer) => ({ buffer, byteLength })),
    buffers: arrays.map((array) => ({
      byteLength: array.byteLength,
      uri: `data:application/octet-stream;base64,${bytesOf(array).toString('base64')}`,
    })),
  };
}

const read = (json: GLTF.IGLTF) => cornersIn(fileMaker()('a.gltf', JSON.stringify(json)));

async function dracoBytes(edgebreaker: boolean, withMetadata = false) {
  const draco = await draco3d.createEncoderModule();
  const [builder, mesh, encoder] = [new draco.MeshBuilder(), new draco.Mesh(), new draco.Encoder()];
  builder.AddFacesToMesh(mesh, 4, Uint32Array.from(INDICES));
  builder.AddFloatAttribute(mesh, draco.POSITION, 4, 3, Float32Array.from(VERTICES));
  if (withMetadata) {
    const metadata = new draco.Metadata();
    new draco.MetadataBuilder().AddStringEntry(metadata, 'name', 'x'.repeat(200));
    builder.AddMetadata(mesh, metadata);
    builder.SetMetadataForAttribute(mesh, 0, metadata);
  }
  encoder.SetEncodingMethod(edgebreaker ? draco.MESH_EDGEBREAKER_ENCODING : draco.MESH_SEQUENTIAL_ENCODING);
  encoder.SetAttributeQuantization(draco.POSITION, 14);
  const out = new draco.DracoInt8Array();
  return Int8Array.from({ length: encoder.EncodeMeshToDracoBuffer(mesh, out) }, (_, i) => out.GetValue(i));
}

function withDraco(bytes: ArrayBufferView) {
  const json = gltf(bytes);
  json.extensionsRequired = ['KHR_draco_mesh_compression'];
  for (const accessor of json.accessors!) delete accessor.bufferView;
  json.meshes![0].primitives[0].extensions = {
    KHR_draco_mesh_compression: { bufferView: 0, attributes: { POSITION: 0 } },
  };
  return json;
}

test.each([
  [true, false],
  [false, false],
  [true, true],
])('reads Draco with edgebreaker %s and metadata %s', async (edgebreaker, withMetadata) => {
  expect(unordered(await read(withDraco(await dracoBytes(edgebreaker, withMetadata))))).toEqual(unordered(CORNERS));
});

test('Draco is held to the limit by its own count, and damage is named', async () => {
  const bytes = bytesOf(await dracoBytes(false));
  // 2^28 faces, as a varint, in place of 4. glTF's accessors still say 4.
  const huge = Buffer.concat([bytes.subarray(0, 11), Buffer.of(128, 128, 128, 128, 1), bytes.subarray(12)]);
  expect(await refusal(() => read(withDraco(huge)))).toMatch(/268,435,456 triangles are over the limit/);
  for (const length of [4, 12, bytes.length - 9]) {
    expect(await refusal(() => read(withDraco(bytes.subarray(0, length))))).toMatch(/Draco data is damaged/);
  }
});

async function withMeshopt(name: string, vertexCount = 4) {
  await MeshoptEncoder.ready;
  const views = [
    { data: Float32Array.from(VERTICES), count: 4, byteStride: 12, mode: 'ATTRIBUTES' },
    { data: Uint16Array.from(INDICES), count: 12, byteStride: 2, mode: 'TRIANGLES' },
  ];
  const json = gltf(
    ...views.map(({ data, count, byteStride, mode }) =>
      MeshoptEncoder.encodeGltfBuffer(bytesOf(data), count, byteStride, mode),
    ),
  );
  views[0].count = vertexCount;
  json.extensionsRequired = [name];
  json.buffers!.push({ byteLength: 12 * vertexCount + 24, extensions: { [name]: { fallback: true } } });
  json.bufferViews = views.map(({ count, byteStride, mode }, i) => ({
    buffer: 2,
    byteOffset: 12 * vertexCount * i,
    byteLength: count * byteStride,
    extensions: { [name]: { ...json.bufferViews![i], count, byteStride, mode } },
  }));
  return json;
}

test.each(['EXT_meshopt_compression', 'KHR_meshopt_compression'])('reads %s, within the limit', async (name) => {
  expect(unordered(await read(await withMeshopt(name)))).toEqual(unordered(CORNERS));
  expect(await refusal(async () => read(await withMeshopt(name, 1e9)))).toMatch(
    /unpacks to 12,000,000,024 bytes, over/,
  );
  expect(await refusal(async () => read(await withMeshopt(name, 900)))).toMatch(/meshopt data that cannot be decoded/);
});

function withInstances() {
  const [shifts, turns] = [Float32Array.of(0, 0, 0, 10, 0, 0), Int8Array.of(0, 0, 0, 127, 0, 0, 90, 90)];
  const json = gltf(
    Float32Array.from(VERTICES),
    Uint16Array.from(INDICES),
    shifts,
    turns,
    Float32Array.of(1, 1, 1, 3, 1, 1),
  );
  json.extensionsUsed = ['EXT_mesh_gpu_instancing'];
  json.accessors!.push(
    { bufferView: 2, componentType: 5126, type: 'VEC3', count: 2 },
    { bufferView: 3, componentType: 5120, normalized: true, type: 'VEC4', count: 2 },
    { bufferView: 4, componentType: 5126, type: 'VEC3', count: 2 },
  );
  const attributes = { TRANSLATION: 2, ROTATION: 3, SCALE: 4 };
  json.nodes = [{ mesh: 0, scale: [2, 2, 2], extensions: { EXT_mesh_gpu_instancing: { attributes } } }];
  return json;
}

test("each instance is scaled, turned and moved, and then takes its node's transform", async () => {
  const second = chunks(CORNERS, 3).flatMap(([x, y, z]) => [10 - y, 3 * x, z]);
  expect([...(await read(withInstances()))]).toEqual(
    [...CORNERS, ...second].map((value) => expect.closeTo(2 * value, 9)),
  );
});

test('instances count toward the limit, and must agree in number', async () => {
  const json = withInstances();
  json.accessors![2].count = 1;
  expect(await refusal(() => read(json))).toMatch(/instance attributes .* differ in length/);
  for (const accessor of json.accessors!.slice(2)) Object.assign(accessor, { bufferView: undefined, count: 2e6 });
  expect(await refusal(() => read(json))).toMatch(/8,000,000 triangles are over the limit/);
});
