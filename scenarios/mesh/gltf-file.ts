import { dirname, resolve } from 'node:path';
import { Accessor, type GLTF, type JSONDocument } from '@gltf-transform/core';
import { InputError, messageOf } from '../../src/core/errors.js';
import { decodeText, readBytes } from '../../files/read.js';
import { checkCount, formatCount, LIMITS } from '../../files/limits.js';

const GLB_HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
/** Extensions that are read, or that change nothing of the shape. */
const KNOWN_EXTENSION =
  /material|texture|light|xmp|metadata|_features$|^(KHR_mesh_quantization|KHR_draco_mesh_compression|(EXT|KHR)_meshopt_compression|EXT_mesh_gpu_instancing|CESIUM_RTC)$/;
const UNREAD_ACCESSOR: GLTF.IAccessor = { count: 0, type: 'SCALAR', componentType: 5126 };

interface MeshoptView extends GLTF.IBufferView {
  readonly byteStride: number;
  readonly count: number;
  readonly mode: string;
  readonly filter?: string;
}

const meshoptOf = ({ extensions }: GLTF.IBufferView): unknown =>
  extensions?.EXT_meshopt_compression ?? extensions?.KHR_meshopt_compression;

/** Compressed data may not grow past the size of the largest file that is read. */
export function checkUnpackedBytes(bytes: number, where: string): void {
  if (bytes <= LIMITS.fileBytes) return;
  throw new InputError(
    `${where}: unpacks to ${formatCount(bytes)} bytes, over the limit of ${formatCount(LIMITS.fileBytes)}. Decimate the model.`,
  );
}

/**
 * A .gltf or .glb file whose structure has been checked, and of which nothing is unpacked yet. glTF-Transform's own
 * file reader would need every texture to be there, unpack all at once, and read past the end of a short buffer.
 */
export class GltfFile {
  readonly json: GLTF.IGLTF;
  /** None for a buffer that only stands in for compressed data. */
  private readonly buffers: (Uint8Array | undefined)[];

  constructor(readonly path: string) {
    const bytes = readBytes(path);
    const [text, embedded] = bytes.toString('latin1', 0, 4) === 'glTF' ? chunksOf(bytes, path) : [bytes];
    const json = (this.json = parseJson(text, path));
    const { extensionsRequired = [], extensionsUsed = [], bufferViews = [] } = json;
    const needed = [...extensionsRequired, ...extensionsUsed.filter((name) => /instancing/.test(name))];
    const unknown = needed.find((name) => !KNOWN_EXTENSION.test(name));
    if (unknown) throw new InputError(`${path} needs ${unknown}, which cannot be read. Export it without that.`);

    const mustDecode = extensionsRequired.some((name) => /meshopt/.test(name));
    const held = new Set(bufferViews.map((view) => ((meshoptOf(view) ?? view) as GLTF.IBufferView).buffer));
    this.buffers = (json.buffers ?? []).map(({ uri, byteLength }, i) => {
      if (!held.has(i) && (uri === undefined || mustDecode)) return undefined;
      const data = uri === undefined ? embedded : readUri(uri, path);
      if (data && data.length >= byteLength) return data;
      throw new InputError(`${path}: buffers[${i}] is truncated: it has ${data?.length ?? 0} of ${byteLength} bytes.`);
    });
    checkExtents(json, path);
  }

  /** The bytes of a buffer view that meshopt has not compressed. */
  view(index: number): Buffer {
    return this.slice(this.json.bufferViews?.[index], `bufferViews[${index}]`);
  }

  /** The wanted accessors, each at its index, as plain glTF for glTF-Transform. */
  async unpack(wanted: ReadonlySet<number | undefined>): Promise<JSONDocument> {
    const { asset, bufferViews: views = [] } = this.json;
    const accessors = (this.json.accessors ?? []).map((accessor, i) => (wanted.has(i) ? accessor : UNREAD_ACCESSOR));
    const needed = new Set(
      accessors.flatMap(({ bufferView, sparse }) => [
        bufferView,
        sparse?.indices.bufferView,
        sparse?.values.bufferView,
      ]),
    );
    const packed = views.map((view, i) =>
      needed.has(i) && !this.buffers[view.buffer] ? (meshoptOf(view) as MeshoptView | undefined) : undefined,
    );
    const sizes = [
      ...packed.map((view) => (view ? Math.abs(view.count * view.byteStride) : 0)),
      ...accessors.map((accessor) => (accessor.bufferView === undefined ? accessor.count * itemBytesOf(accessor) : 0)),
    ];
    checkUnpackedBytes(
      sizes.reduce((sum, size) => sum + size, 0),
      this.path,
    );

    const resources: JSONDocument['resources'] = {};
    for (const [i, view] of packed.entries()) {
      const data = view ? await this.decodeMeshopt(view, i) : needed.has(i) ? this.view(i) : new Uint8Array();
      resources[`view${i}`] = data as Uint8Array<ArrayBuffer>;
    }
    const buffers = Object.entries(resources).map(([uri, { length }]) => ({ uri, byteLength: length }));
    const json: GLTF.IGLTF = {
      asset,
      accessors,
      buffers,
      bufferViews: views.map(({ byteStride }, i) => ({ buffer: i, byteLength: buffers[i].byteLength, byteStride })),
    };
    return { json, resources };
  }

  private slice(range: GLTF.IBufferView | undefined, field: string): Buffer {
    const { buffer = -1, byteOffset = 0, byteLength = 0 } = range ?? {};
    const data = this.buffers[buffer];
    if (!data || !(byteOffset >= 0 && byteOffset + byteLength <= data.length)) {
      throw damaged(this.path, field, 'overruns its buffer');
    }
    return Buffer.from(data.buffer, data.byteOffset + byteOffset, byteLength);
  }

  private async decodeMeshopt(view: MeshoptView, index: number): Promise<Uint8Array> {
    const field = `bufferViews[${index}]`;
    const source = this.slice(view, field);
    const { count, byteStride, mode, filter } = view;
    if (count * byteStride !== this.json.bufferViews?.[index].byteLength) {
      throw damaged(this.path, field, 'differs in length from its meshopt data');
    }
    const { MeshoptDecoder } = await import('meshoptimizer/decoder');
    await MeshoptDecoder.ready;
    const out = new Uint8Array(count * byteStride);
    try {
      MeshoptDecoder.decodeGltfBuffer(out, count, byteStride, source, mode, filter);
    } catch (error) {
      throw damaged(this.path, field, `has meshopt data that cannot be decoded (${messageOf(error)})`);
    }
    return out;
  }
}

const damaged = (path: string, field: string, fault: string): InputError =>
  new InputError(`${path}: ${field} ${fault}, so the file is damaged. Export it again.`);

const itemBytesOf = ({ type, componentType }: GLTF.IAccessor): number =>
  Accessor.getElementSize(type) * Accessor.getComponentSize(componentType);

function parseJson(bytes: Uint8Array | undefined, path: string): GLTF.IGLTF {
  const text = decodeText(bytes ?? new Uint8Array(), path);
  try {
    return JSON.parse(text) as GLTF.IGLTF;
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
  bufferViews.forEach(({ buffer, byteOffset = 0, byteLength }, i) => {
    if (!(byteOffset + byteLength <= buffers[buffer]?.byteLength))
      throw damaged(path, `bufferViews[${i}]`, 'overruns its buffer');
  });
  accessors.forEach((accessor, i) => {
    const { bufferView, byteOffset = 0, count } = accessor;
    if (!(Number.isInteger(count) && count >= 0)) throw damaged(path, `accessors[${i}]`, 'has no count');
    checkCount('triangles', Math.floor(count / 3), `${path}: accessors[${i}]`);
    if (bufferView === undefined) return;
    const itemBytes = itemBytesOf(accessor);
    const { byteStride = itemBytes, byteLength } = bufferViews[bufferView] ?? {};
    if (!(byteOffset + (count - 1) * byteStride + itemBytes <= byteLength))
      throw damaged(path, `accessors[${i}]`, 'overruns its view');
  });
  meshes.forEach(({ primitives }, i) => {
    const used = primitives.flatMap(({ attributes, indices }) => [attributes.POSITION, indices]);
    if (used.some((index) => index !== undefined && !accessors[index]))
      throw damaged(path, `meshes[${i}]`, 'lacks an accessor');
  });
  const children = nodes.flatMap((node) => node.children ?? []);
  const parented = new Set(children);
  const rootHasParent = scenes.some((scene) => scene.nodes?.some((node) => parented.has(node)));
  if (parented.size < children.length || rootHasParent) throw damaged(path, 'nodes', 'has a node with two parents');
  nodes.forEach(({ mesh }, i) => {
    if (mesh !== undefined && !meshes[mesh]) throw damaged(path, `nodes[${i}]`, 'lacks its mesh');
  });
}
