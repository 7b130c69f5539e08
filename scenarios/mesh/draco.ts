import { Accessor, type GLTF, type TypedArray } from '@gltf-transform/core';
import type { DecoderModule } from 'draco3dgltf';
import { InputError, messageOf } from '../../src/core/errors.js';

const HEADER_BYTES = 11;
const EDGEBREAKER = 1;
const HAS_METADATA = 0x8000;

const damaged = (where: string, fault: string): InputError =>
  new InputError(`${where}: its Draco data is damaged (${fault}). Export it again.`);

/** The size of a compressed mesh, from the head of its bitstream. glTF's own counts need not agree with it. */
export function dracoCounts(data: Buffer, where: string): { triangles: number; vertices: number } {
  if (data.length < HEADER_BYTES || data.toString('latin1', 0, 5) !== 'DRACO') throw damaged(where, 'it has no header');
  const [major, minor, , method] = data.subarray(5);
  let at = HEADER_BYTES;
  const byte = (): number => {
    if (at >= data.length) throw damaged(where, 'it ends too early');
    return data[at++];
  };
  const varint = (): number => {
    for (let value = 0, unit = 1; ; unit *= 128) {
      const next = byte();
      value += (next & 127) * unit;
      if (next < 128) return value;
    }
  };
  const skip = (bytes: number): void => void (at += bytes);
  const skipMetadata = (): void => {
    for (let blocks = 1, nested = false; blocks > 0; blocks--, nested = true) {
      if (nested) skip(byte());
      for (let entries = varint(); entries > 0; entries--) {
        skip(byte());
        skip(varint());
      }
      blocks += varint();
    }
  };
  if (major < 2 || (major === 2 && minor < 2)) {
    throw new InputError(`${where}: Draco ${major}.${minor} is older than the 2.2 of glTF. Export it again.`);
  }
  if (data.readUInt16LE(9) & HAS_METADATA) {
    for (let attributes = varint(); attributes > 0; attributes--) {
      varint();
      skipMetadata();
    }
    skipMetadata();
  }
  if (method !== EDGEBREAKER) return { triangles: varint(), vertices: varint() };
  skip(1);
  return { vertices: varint(), triangles: varint() };
}

let decoderModule: Promise<DecoderModule> | undefined;

/** Decodes the faces and one attribute, the positions, of a compressed mesh. The decoder is loaded on first use. */
export async function decodeDraco(
  data: Buffer,
  attributeId: number,
  componentType: GLTF.AccessorComponentType,
  where: string,
): Promise<{ positions: TypedArray; indices: Uint32Array<ArrayBuffer> }> {
  const draco = await (decoderModule ??= import('draco3dgltf').then((library) =>
    library.default.createDecoderModule(),
  ));
  const { BYTE, UNSIGNED_BYTE, SHORT, UNSIGNED_SHORT } = Accessor.ComponentType;
  const [dataType, ArrayType] = (
    {
      [BYTE]: [draco.DT_INT8, Int8Array],
      [UNSIGNED_BYTE]: [draco.DT_UINT8, Uint8Array],
      [SHORT]: [draco.DT_INT16, Int16Array],
      [UNSIGNED_SHORT]: [draco.DT_UINT16, Uint16Array],
    } as const
  )[componentType] ?? [draco.DT_FLOAT32, Float32Array];
  const copyOut = (bytes: number, fill: (bytes: number, pointer: number) => void): ArrayBuffer => {
    const pointer = draco._malloc(bytes);
    fill(bytes, pointer);
    const { buffer } = draco.HEAPU8.slice(pointer, pointer + bytes);
    draco._free(pointer);
    return buffer;
  };
  const [decoder, buffer, mesh] = [new draco.Decoder(), new draco.DecoderBuffer(), new draco.Mesh()];
  try {
    buffer.Init(new Int8Array(data.buffer, data.byteOffset, data.length), data.length);
    const status = decoder.DecodeBufferToMesh(buffer, mesh);
    if (!status.ok()) throw new Error(status.error_msg());
    const attribute = decoder.GetAttributeByUniqueId(mesh, attributeId);
    if (attribute.num_components() !== 3) throw new Error('it has no positions');
    const positions = copyOut(3 * mesh.num_points() * ArrayType.BYTES_PER_ELEMENT, (...target) =>
      decoder.GetAttributeDataArrayForAllPoints(mesh, attribute, dataType, ...target),
    );
    const indices = copyOut(12 * mesh.num_faces(), (...target) => decoder.GetTrianglesUInt32Array(mesh, ...target));
    return { positions: new ArrayType(positions), indices: new Uint32Array(indices) };
  } catch (error) {
    throw damaged(where, messageOf(error));
  } finally {
    for (const object of [mesh, buffer, decoder]) draco.destroy(object);
  }
}
