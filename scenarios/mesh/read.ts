import { extname } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { notFinite } from '../files/numbers.js';
import { readObj } from './obj.js';
import { readPlyMesh } from './ply.js';
import { readStl } from './stl.js';
import type { Coordinates } from './triangle-list.js';

const readGltf = async (path: string): Promise<Coordinates> => (await import('./gltf.js')).readGltf(path);

const READERS = new Map<string, (path: string) => Coordinates | Promise<Coordinates>>([
  ['.stl', readStl],
  ['.obj', readObj],
  ['.ply', readPlyMesh],
  ['.gltf', readGltf],
  ['.glb', readGltf],
]);

/** glTF is the one format that fixes its frame: metres, with y up. */
export const isGltf = (path: string): boolean => READERS.get(extname(path).toLowerCase()) === readGltf;

/** The triangles of a model, in the file's own units and axes. */
export async function readMesh(path: string): Promise<Coordinates> {
  const reader = READERS.get(extname(path).toLowerCase());
  if (!reader) {
    throw new InputError(`${path}: this kind of model cannot be read. Export it as ${[...READERS.keys()].join(', ')}.`);
  }
  const coordinates = await reader(path);
  if (coordinates.length === 0)
    throw new InputError(`${path} has no triangles. Is it truncated, or only points or lines?`);
  for (let i = 0; i < coordinates.length; i++) {
    if (!Number.isFinite(coordinates[i])) throw notFinite(`${path}: triangle ${Math.floor(i / 9)}`, coordinates[i]);
  }
  return coordinates;
}
