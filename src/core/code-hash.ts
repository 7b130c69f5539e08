import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { packagePath } from './package.js';

const LAYERS = ['src', 'onboard', 'files', 'scenarios', 'envs', 'nn', 'agents', 'jobs', 'evaluation', 'training'];
const FOLDERS = [...LAYERS.map((layer) => `dist/${layer}`), 'agents/learned/weights'];

let known: string | undefined;

/** A hash of the built code and weights that results depend on. It tells apart two edited checkouts of one version. */
export function codeHash(): string {
  if (known !== undefined) return known;
  const hash = createHash('sha256');
  for (const folder of FOLDERS.map((name) => packagePath(name)).filter(existsSync)) {
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((file) => file.replaceAll(sep, '/'));
    for (const file of files.filter((name) => /\.(js|safetensors)$/.test(name)).sort()) {
      hash.update(file).update(readFileSync(join(folder, file)));
    }
  }
  for (const kernel of readdirSync(packagePath('dist'))
    .filter((name) => name.endsWith('.wasm'))
    .sort()) {
    hash.update(kernel).update(readFileSync(packagePath('dist', kernel)));
  }
  return (known = hash.digest('hex'));
}
