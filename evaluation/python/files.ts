import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readBytes } from '../../files/read.js';

const IMPORT = /^[ \t]*(?:from[ \t]+(\.*)([\p{L}\p{N}_.]*)[ \t]+)?import[ \t]+(\([^)]*\)|.*)/gmu;
const WEIGHTS =
  /['"]([^'"\n]+\.(?:pt|pth|ckpt|safetensors|npy|npz|onnx|pkl|pickle|joblib|bin|zip|h5|hdf5|keras|msgpack))['"]/g;

export const isPython = (path: string): boolean => path.endsWith('.py');

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The files that importing `a.b` from a folder would run, if they exist. */
const filesOfModule = (folder: string, name: string): string[] =>
  name.split('.').flatMap((_, i, parts) => {
    const stem = join(folder, ...parts.slice(0, i + 1));
    return [`${stem}.py`, join(stem, '__init__.py')];
  });

function importsOf(file: string, source: string, root: string): string[] {
  return [...source.matchAll(IMPORT)].flatMap(([, dots = '', from, list]) => {
    const folder = dots === '' ? root : join(dirname(file), '../'.repeat(dots.length - 1));
    const names = list
      .replace(/#.*|[()]/g, '')
      .split(',')
      .map((entry) => entry.trim().split(/\s/)[0]);
    return names.flatMap((name) => filesOfModule(folder, from ? `${from}.${name}` : name));
  });
}

/** A Python file, the modules that it imports from its own folder, and the files of weights that they name. */
export function pythonFiles(path: string): string[] {
  const root = dirname(resolve(path));
  const files = new Set([resolve(path)]);
  for (const file of files) {
    if (!isPython(file)) continue;
    const source = readBytes(file).toString();
    const weights = [...source.matchAll(WEIGHTS)].flatMap(([, name]) => [resolve(dirname(file), name), resolve(name)]);
    for (const found of [...importsOf(file, source, root), ...weights]) if (isFile(found)) files.add(found);
  }
  return [...files];
}
