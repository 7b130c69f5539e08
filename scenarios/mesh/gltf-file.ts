import { dirname, resolve } from 'node:path';
import { Accessor, type GLTF, type JSONDocument } from '@gltf-transform/core';
import { InputError } from '../../src/core/errors.js';
import { decodeText, readBytes } from '../files/read.js';
import { checkCount } from '../limits.js';

const GLB_HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
/** Extensions that change nothing of the shape, or that the plain reader handles as it is. */
const HARMLESS_EXTENSION = /material|texture|light|KHR_mesh_quantization/;

/**
 * The geometry of a .gltf or .glb file, ready for glTF-Transform. Its own file reader would need every texture to be
 * there, drop instances without a word, and read past the end of a short buffer.
 */
export function readGltfFile(path: string): JSONDocument {
  const bytes = readBytes(path);
  const [text, embedded] = bytes.toString('latin1', 0, 4) === 'glTF' ? chunksOf(bytes, path) : [bytes];
  const json = parseJson(text, path);
  const needed = [
    ...(json.extensionsRequired ?? []),
    ...(json.extensionsUsed ?? []).filter((name) => /instancing/.test(name)),
  ];
  const unsupported = needed.find((name) => !HARMLESS_EXTENSION.test(name));
  if (unsupported) {
    throw new InputError(
      `${path} needs ${unsupported}, which cannot be read. Export it without compression or instancing.`,
    );
  }

  const resources: JSONDocument['resources'] = {};
  const buffers = (json.buffers ?? []).map(({ uri, byteLength }, i) => {
    const data = uri === undefined ? embedded : readUri(uri, path);
    if (!data || data.length < byteLength) {
      throw new InputError(`${path}: buffers[${i}] is truncated: it has ${data?.length ?? 0} of ${byteLength} bytes.`);
    }
    resources[`buffer${i}`] = data as Uint8Array<ArrayBuffer>;
    return { uri: `buffer${i}`, byteLength };
  });
  checkExtents(json, path);
  const { asset, scene, scenes, nodes, skins, accessors, bufferViews } = json;
  const meshes = json.meshes?.map((mesh) => ({
    ...mesh,
    primitives: mesh.primitives.map(({ attributes, indices, mode }) => ({ attributes, indices, mode })),
  }));
  const { cameras } = json;
  return { json: { asset, scene, scenes, nodes, cameras, skins, meshes, accessors, bufferViews, buffers }, resources };
}

function parseJson(bytes: Uint8Array | undefined, path: string): GLTF.IGLTF {
  try {
    return JSON.parse(decodeText(bytes ?? new Uint8Array(), path)) as GLTF.IGLTF;
  } catch (error) {
    throw new InputError(`${path} is truncated or is not glTF: its JSON cannot be read.`, { cause: error });
  }
}

function chunksOf(bytes: Buffer, path: string): (Uint8Array | undefined)[] {
  const truncated = new InputError(
    `${path} is truncated: it is shorter than its header says. Export or copy it again.`,
  );
  if (bytes.length < GLB_HEADER_BYTES || bytes.length < bytes.readUInt32LE(8)) throw truncated;
  if (bytes.readUInt32LE(4) !== 2) throw new InputError(`${path} is not glTF 2.0. Export it again as that.`);
  const chunks: Uint8Array[] = [];
  for (let at = GLB_HEADER_BYTES; chunks.length < 2 && at + CHUNK_HEADER_BYTES <= bytes.readUInt32LE(8);) {
    const start = at + CHUNK_HEADER_BYTES;
    at = start + bytes.readUInt32LE(at);
    if (at > bytes.length) throw truncated;
    chunks.push(bytes.subarray(start, at));
  }
  return chunks;
}

function readUri(uri: string, path: string): Uint8Array {
  if (uri.startsWith('data:')) return Buffer.from(uri.slice(uri.indexOf(',') + 1), 'base64');
  if (/^[a-z]{2,}:/i.test(uri))
    throw new InputError(`${path}: ${uri} is not fetched. Put it beside the model, or export a .glb.`);
  return readBytes(resolve(dirname(path), uri.replace(/(%[\da-f]{2})+/gi, decodeURIComponent)));
}

function checkExtents(
  { accessors = [], bufferViews = [], buffers = [], meshes = [], nodes = [], scenes = [] }: GLTF.IGLTF,
  path: string,
): void {
  const damaged = (field: string, fault: string): InputError =>
    new InputError(`${path}: ${field} ${fault}, so the file is damaged. Export it again.`);
  bufferViews.forEach(({ buffer, byteOffset = 0, byteLength }, i) => {
    if (!(byteOffset + byteLength <= buffers[buffer]?.byteLength))
      throw damaged(`bufferViews[${i}]`, 'overruns its buffer');
  });
  accessors.forEach(({ bufferView, byteOffset = 0, count, type, componentType }, i) => {
    checkCount('triangles', Math.floor(count / 3), `${path}: accessors[${i}]`);
    if (bufferView === undefined) return;
    const itemBytes = Accessor.getElementSize(type) * Accessor.getComponentSize(componentType);
    const { byteStride = itemBytes, byteLength } = bufferViews[bufferView] ?? {};
    if (!(byteOffset + (count - 1) * byteStride + itemBytes <= byteLength))
      throw damaged(`accessors[${i}]`, 'overruns its view');
  });
  meshes.forEach(({ primitives }, i) => {
    const used = primitives.flatMap(({ attributes, indices }) => [attributes.POSITION, indices]);
    if (used.some((index) => index !== undefined && !accessors[index]))
      throw damaged(`meshes[${i}]`, 'lacks an accessor');
  });
  const children = nodes.flatMap((node) => node.children ?? []);
  const parented = new Set(children);
  const rootHasParent = scenes.some((scene) => scene.nodes?.some((node) => parented.has(node)));
  if (parented.size < children.length || rootHasParent) throw damaged('nodes', 'has a node with two parents');
  nodes.forEach(({ mesh }, i) => {
    if (mesh !== undefined && !meshes[mesh]) throw damaged(`nodes[${i}]`, 'lacks its mesh');
  });
}
