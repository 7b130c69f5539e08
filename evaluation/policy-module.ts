import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, extname, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createJiti, type Jiti } from 'jiti';
import { actorSourceOf } from '../envs/node/actor-policy.js';
import { encodingOf, readBytes, UNDECODED } from '../files/read.js';
import { InputError, messageOf } from '../src/core/errors.js';
import { packagePath } from '../src/core/package.js';
import type { Policy } from '../src/protocol/policy.js';
import { contentHash } from '../jobs/blobs.js';
import type { JobContext } from '../jobs/job.js';
import { isPython, pythonFiles } from './python/files.js';

const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`](\.\.?\/[^'"`\n]*)['"`]/g;

const TFJS_PACKAGES = ['@tensorflow/tfjs-core', '@tensorflow/tfjs-layers'];

const WHOLE_TFJS = '@tensorflow/tfjs';

function isInstalledFor(path: string, name: string): boolean {
  const folders = createRequire(resolve(path)).resolve.paths(name) ?? [];
  return folders.some((folder) => existsSync(join(folder, name)));
}

/** A lone file, outside any project, can still import this package and its tfjs. */
function loader(path: string): Jiti {
  const { name, exports } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as {
    name: string;
    exports: Record<string, string>;
  };
  const entries = Object.entries(exports).map(([entry, file]) => [name + entry.slice(1), packagePath(file)]);
  entries.push(...TFJS_PACKAGES.map((each) => [each, createRequire(import.meta.url).resolve(each)]));
  if (!isInstalledFor(path, WHOLE_TFJS)) entries.push([WHOLE_TFJS, packagePath('dist', 'nn', 'tfjs', 'index.js')]);
  return createJiti(resolve(path), { alias: Object.fromEntries(entries), fsCache: false, sourceMaps: true });
}

/** Git may change line endings from one machine to the next. */
const sourceOf = (file: string): string => readBytes(file).toString('latin1').replaceAll('\r\n', '\n');

/** A module and all that it imports by relative path. */
export function moduleFiles(path: string): string[] {
  if (isPython(path)) return pythonFiles(path);
  const jiti = loader(path);
  const files = new Set([resolve(path)]);
  for (const file of files) {
    for (const [, specifier] of sourceOf(file).matchAll(RELATIVE_IMPORT)) {
      const name = Buffer.from(specifier, 'latin1').toString();
      const url = jiti.esmResolve(name, { parentURL: pathToFileURL(file), try: true });
      if (url && !fileURLToPath(url).startsWith(join(packagePath('dist'), sep))) files.add(fileURLToPath(url));
    }
  }
  return [...files];
}

/** A hash of a module's files. It is the same wherever they lie. */
export function hashModule(path: string): string {
  const hashes = moduleFiles(path).map((file) => contentHash(sourceOf(file)));
  return contentHash(hashes.join());
}

const notUtf8 = (path: string): InputError =>
  new InputError(`${path} is not in UTF-8, as a module must be. Save it as UTF-8.`);

/** Runs a user's JavaScript or TypeScript module, and gives its default export. */
export async function importDefault(path: string): Promise<unknown> {
  const bytes = readBytes(path);
  // UTF-16 without a byte-order mark shows by its zero bytes.
  if (encodingOf(bytes) !== 'utf-8' || bytes.includes(0)) throw notUtf8(path);
  try {
    return await loader(path).import(resolve(path), { default: true });
  } catch (error) {
    throw new InputError(`Cannot load ${path}: ${messageOf(error).split('\nRequire stack')[0]}`, { cause: error });
  }
}

/** Thrown for a module that was edited after its hash was taken. */
export class StaleModuleError extends InputError {}

/** The path of a job's module, which must still be the one that was hashed. */
export function unchangedModule(hash: string, context: JobContext): string {
  const path = context.modulePath(hash);
  if (existsSync(path) && hashModule(path) === hash) return path;
  throw new StaleModuleError(`${path} changed while it was in use. Restore it, and start again to resume.`);
}

export async function importPolicy(path: string): Promise<Policy> {
  const policy = (await importDefault(path)) as Partial<Policy> | undefined;
  if (typeof policy?.drone !== 'function') {
    throw new InputError(
      `${path}: the default export is not a policy. ` +
        'Write: export default { name, drone: (briefing, random) => ({ act: (percept) => command }) }',
    );
  }
  if (policy.station != null && typeof policy.station !== 'function') {
    throw new InputError(`${path}: station must be a function, like drone. Leave it out if the station runs no code.`);
  }
  if (typeof policy.name === 'string' && policy.name.includes(UNDECODED)) throw notUtf8(path);
  const name = typeof policy.name === 'string' && policy.name !== '' ? policy.name : basename(path, extname(path));
  const { drone, station } = policy;
  const actor = actorSourceOf(policy as Policy);
  // Those of an actor need no `this`, and are known by their identity.
  if (actor?.drone === drone && actor.station === station) return { ...policy, name, drone, station };
  return { ...policy, name, drone: drone.bind(policy), station: station?.bind(policy) };
}
