import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { readText } from '../../files/read.js';
import { suggest } from '../../files/wording.js';

export const MISSION_PACKAGE = 'caric_mission';

const SEARCH_DEPTH = 6;
const SEARCH_FOLDERS = 20_000;
/** catkin's output holds folders named after the packages, without their data. */
const SKIPPED_FOLDERS = /^(\.|(build|devel|install|logs)(_isolated)?$|node_modules$)/;

/** The ROS packages under a folder, found by name as `$(find …)` does. */
export class RosWorkspace {
  /** The absolute path of the folder that is searched. */
  readonly top: string;
  private readonly folders = new Map<string, string>();

  constructor(readonly root: string) {
    if (!existsSync(root) || !statSync(root).isDirectory()) {
      throw new InputError(`${root} is not a folder. Name the CARIC workspace, which holds ${MISSION_PACKAGE}.`);
    }
    // The mission package needs the packages beside it.
    const isPackage = basename(resolve(root)) === MISSION_PACKAGE && existsSync(join(root, 'launch'));
    if (isPackage) this.folders.set(MISSION_PACKAGE, resolve(root));
    this.top = isPackage ? dirname(resolve(root)) : resolve(root);
    this.search(this.top);
  }

  find(name: string): string {
    const folder = this.folders.get(name);
    if (folder) return folder;
    throw new InputError(`${this.root} holds no package called ${name}. Name the folder that holds all of CARIC.`);
  }

  /** The folders that packages add to one of Gazebo's paths, as in `<gazebo_ros gazebo_model_path="${prefix}/models"/>`. */
  exportedFolders(attribute: string): string[] {
    const exports = new RegExp(`<gazebo_ros\\s[^>]*?\\b${attribute}\\s*=\\s*["']([^"']*)`, 'g');
    const folders = [...new Set(this.folders.values())].flatMap((folder) =>
      [...manifestIn(folder).matchAll(exports)]
        .flatMap(([, list]) => list.split(':'))
        .map((entry) => entry.replaceAll('${prefix}', () => folder)),
    );
    return [...new Set(folders.filter(isAbsolute).map((folder) => resolve(folder)))];
  }

  launchFile(scene: string): string {
    const folder = join(this.find(MISSION_PACKAGE), 'launch');
    const scenes = (existsSync(folder) ? readdirSync(folder) : []).flatMap(
      (file) => /^run_(.+)\.launch$/.exec(file)?.[1] ?? [],
    );
    if (scenes.includes(scene)) return join(folder, `run_${scene}.launch`);
    throw new InputError(`${folder} has no run_${scene}.launch. ${suggest(scene, scenes.sort())}`);
  }

  /** Breadth first, so that the nearest wins, and a real package wins over a mere folder of its name. */
  private search(top: string): void {
    const real = new Set(this.folders.keys());
    const queue = [{ folder: top, depth: 0 }];
    for (let i = 0; i < Math.min(queue.length, SEARCH_FOLDERS); i++) {
      const { folder, depth } = queue[i];
      if (depth > 0 && existsSync(join(folder, 'CATKIN_IGNORE'))) continue;
      const name = basename(folder);
      // A package goes by the name in its manifest, whatever its folder is called.
      const declared = /<name>\s*([\w-]+)\s*<\/name>/.exec(manifestIn(folder))?.[1];
      if (declared !== undefined && !real.has(declared)) {
        this.folders.set(declared, folder);
        real.add(declared);
      }
      const isReal = ['package.xml', 'launch'].some((marker) => existsSync(join(folder, marker)));
      if (!real.has(name) && (isReal || !this.folders.has(name))) this.folders.set(name, folder);
      if (isReal) real.add(name);
      if (depth < SEARCH_DEPTH) queue.push(...subfolders(folder).map((inner) => ({ folder: inner, depth: depth + 1 })));
    }
  }
}

function manifestIn(folder: string): string {
  try {
    return readText(join(folder, 'package.xml')).replace(/<!--[^]*?-->/g, '');
  } catch {
    // Most folders have no manifest.
    return '';
  }
}

function subfolders(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => !SKIPPED_FOLDERS.test(entry.name) && (entry.isDirectory() || entry.isSymbolicLink()))
      .map((entry) => join(folder, entry.name))
      .sort();
  } catch {
    // A link to a file, or a folder that may not be read, holds no package.
    return [];
  }
}
