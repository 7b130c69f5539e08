import { existsSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { builtInScenario, listBuiltInScenarios } from '../generate/built-in.js';
import { suggest, type Warn } from '../files/wording.js';
import type { Scenario } from '../model/scenario.js';

const FOLDER_FILES = ['scenario.json', 'scenario.yaml', 'scenario.yml'];
const MODEL_EXTENSIONS = ['.stl', '.obj', '.ply', '.gltf', '.glb', '.dae'];

/** The built-in scenario called `name`, or else the scenario file at `path` or in that folder. */
export function locateScenario(name: string, path: string, warn: Warn): Scenario | string {
  const builtIn = builtInScenario(name);
  const files = FOLDER_FILES.filter((file) => existsSync(join(path, file)));
  if (builtIn) {
    if (files.length > 0) warn(`"${name}" is the built-in scenario. For the folder of that name, write ./${name}.`);
    return builtIn;
  }
  if (!existsSync(path)) {
    if (/[./\\]/.test(name)) throw new InputError(`Cannot read ${path}: there is no such file.`);
    const names = listBuiltInScenarios().filter((entry) => entry.generated === name.includes(':'));
    const known = names.map((entry) => entry.name);
    throw new InputError(`No built-in scenario or file is called "${name}". ${suggest(name, known)}`);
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
