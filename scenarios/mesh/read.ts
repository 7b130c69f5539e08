import { extname } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { notFinite } from '../../files/numbers.js';
import { readObj } from './obj.js';
import { readPlyMesh } from './ply.js';
import { readStl } from './stl.js';
import type { LoadedMesh, MeshOptions } from './triangle-list.js';

type Reader = (path: string, options: MeshOptions) => LoadedMesh | Promise<LoadedMesh>;

const readGltf: Reader = async (path) => (await import('./gltf.js')).readGltf(path);
const readCollada: Reader = async (path, options) => (await import('./collada.js')).readCollada(path, options);

const READERS = new Map<string, Reader>([
  ['.stl', readStl],
  ['.obj', (path, { warn }) => readObj(path, warn)],
  ['.ply', (path, { warn }) => readPlyMesh(path, warn)],
  ['.gltf', readGltf],
  ['.glb', readGltf],
  ['.dae', readCollada],
]);

/** The triangles of a model, in the file's own units and axes, and what the file says about those. */
export async function readMesh(path: string, options: MeshOptions = {}): Promise<LoadedMesh> {
  const reader = READERS.get(extname(path).toLowerCase());
  if (!reader) {
    throw new InputError(`${path}: this kind of model cannot be read. Export it as ${[...READERS.keys()].join(', ')}.`);
  }
  if (options.submesh !== undefined && reader !== readCollada) {
    throw new InputError(`${path}: a <submesh> can be read only from Collada. Export it as a file of its own.`);
  }
  const mesh = await reader(path, options);
  const { coordinates } = mesh;
  if (coordinates.length === 0)
    throw new InputError(`${path} has no triangles. Is it truncated, or only points or lines?`);
  for (let i = 0; i < coordinates.length; i++) {
    if (!Number.isFinite(coordinates[i])) throw notFinite(`${path}: triangle ${Math.floor(i / 9)}`, coordinates[i]);
  }
  return mesh;
}
