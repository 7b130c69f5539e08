import { existsSync, statSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { builtInFamily, builtInScenario, listBuiltInScenarios } from '../generate/built-in.js';
import { suggest, type Warn } from '../../files/wording.js';
import type { Scenario } from '../model/scenario.js';

const FOLDER_FILES = ['scenario.json', 'scenario.yaml', 'scenario.yml'];
const MODEL_EXTENSIONS = ['.stl', '.obj', '.ply', '.gltf', '.glb', '.dae'];

/** Before the name of a scenario or a policy, this picks the built-in one over a folder or file of that name. */
export const BUILT_IN = 'builtin:';

/** A source without the prefix `builtin:`. */
export const builtInName = (source: string): string =>
  source.startsWith(BUILT_IN) ? source.slice(BUILT_IN.length) : source;

export const isBuiltInScenario = (source: string): boolean => builtInFamily(builtInName(source)) !== undefined;

export function ambiguousName(name: string, what: string, path: string): InputError {
  const kind = statSync(path).isDirectory() ? 'folder' : 'file';
  return new InputError(
    `"${name}" could mean the built-in ${what} or the ${kind} ${resolve(path)}. ` +
      `Write ./${name} for the ${kind}, or ${BUILT_IN}${name} for the built-in ${what}.`,
  );
}

const filesIn = (folder: string): string[] => FOLDER_FILES.filter((file) => existsSync(join(folder, file)));

const couldBeScenario = (path: string): boolean =>
  existsSync(path) && (statSync(path).isFile() || filesIn(path).length > 0);

/** The source that means a built-in scenario in the working folder: its name, with the prefix if that is needed. */
export const builtInSource = (name: string): string => (couldBeScenario(name) ? BUILT_IN + name : name);

/**
 * The built-in scenario called `name`, or the scenario file at `path` or in that folder. A name that could be either is
 * refused, unless `warn` is given: in a scenario file a bare name is the built-in one, and the file must keep opening.
 */
export function locateScenario(name: string, path: string, warn?: Warn): Scenario | string {
  const builtIn = builtInScenario(builtInName(name));
  const files = filesIn(path);
  if (builtIn) {
    if (name !== builtInName(name) || !couldBeScenario(path)) return builtIn;
    if (!warn) throw ambiguousName(name, 'scenario', path);
    warn(`base: "${name}" is the built-in scenario. For ${path}, write ./${name}.`);
    return builtIn;
  }
  if (!existsSync(path)) {
    if (/[./\\]/.test(name)) throw new InputError(`Cannot read ${path}: there is no such file.`);
    const names = listBuiltInScenarios().filter((entry) => entry.generated === builtInName(name).includes(':'));
    const known = names.map((entry) => entry.name);
    throw new InputError(`No built-in scenario or file is called "${name}". ${suggest(builtInName(name), known)}`);
  }
  if (statSync(path).isDirectory()) {
    if (files.length === 1) return join(path, files[0]);
    const held = files.length > 0 ? files.join(' and ') : `no ${FOLDER_FILES[0]}`;
    throw new InputError(`The folder ${path} holds ${held}. Name the scenario file.`);
  }
  if (MODEL_EXTENSIONS.includes(extname(path).toLowerCase())) {
    throw new InputError(`${path} is a model, not a scenario. Make one of it with: caric-gym scenario from-mesh.`);
  }
  return path;
}
