import { createHash } from 'node:crypto';
import { InputError } from '../../src/core/errors.js';
import { withoutDefaults } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';

const MAGIC = 'CGSC';
const VERSION = 1;
/** The magic, then the version and the byte lengths of the four parts as 32-bit integers. */
const HEADER_BYTES = 24;

/** JSON with sorted keys, so that equal values give equal text. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) =>
    typeof item === 'object' && item !== null && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item,
  );
}

function partsOf({ triangles, points, ...settings }: Scene): Uint8Array[] {
  const arrays = [triangles, points.positions, points.normals];
  const parts = [
    Buffer.from(canonicalJson({ ...settings, rules: withoutDefaults(settings.rules) })),
    ...arrays.map((array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength)),
  ];
  const header = Buffer.alloc(HEADER_BYTES);
  header.write(MAGIC);
  [VERSION, ...parts.map((part) => part.length)].forEach((value, i) => header.writeUInt32LE(value, 4 + 4 * i));
  return [header, ...parts];
}

/** The SHA-256 of `sceneToBytes(scene)`, in hexadecimal. */
export function hashScene(scene: Scene): string {
  return partsOf(scene)
    .reduce((hash, part) => hash.update(part), createHash('sha256'))
    .digest('hex');
}

/** A whole scene as one block, for a worker or a queue. */
export function sceneToBytes(scene: Scene): Uint8Array {
  return Buffer.concat(partsOf(scene));
}

export function sceneFromBytes(bytes: Uint8Array): Scene {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (buffer.length < HEADER_BYTES || buffer.toString('latin1', 0, 4) !== MAGIC) {
    throw new InputError('These bytes are not a packed scene.');
  }
  const [version, ...lengths] = [4, 8, 12, 16, 20].map((offset) => buffer.readUInt32LE(offset));
  if (version > VERSION) {
    throw new InputError(`This scene was packed by a newer release (version ${version}). Update caric-gym.`);
  }
  if (lengths.reduce((sum, length) => sum + length, HEADER_BYTES) !== buffer.length) {
    throw new InputError('This packed scene is truncated or damaged.');
  }
  let end = HEADER_BYTES;
  const [json, ...arrays] = lengths.map((length) => buffer.subarray(end, (end += length)));
  const [triangles, positions, normals] = arrays.map((part) => new Float32Array(new Uint8Array(part).buffer));
  const settings = JSON.parse(json.toString()) as Omit<Scene, 'triangles' | 'points'>;
  return { ...settings, triangles, points: { positions, normals } };
}
