// Runs of releases up to 0.2.0 hold absolute paths, which go stale when their project is moved or copied.
import { existsSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import type { ModuleNames } from '../agents/learned/checkpoint.js';
import type { Config } from './config-schema.js';
import { modulesOf } from './config.js';

/**
 * Returns what gives each path of such a run as it is now. Its checkpoint also names its `modules` from its own
 * `folder`, which shows where the project has gone.
 */
export function presentPaths(config: Config, modules: ModuleNames, folder: string): (path: string) => string {
  const role = modules.options ? 'options' : 'network';
  const [before, name] = [modulesOf(config)[role], modules[role]];
  if (!before || !name) return (path) => resolve(path);
  const [old, present] = [before.split(/[/\\]/), resolve(folder, name).split(sep)];
  while (old.length > 1 && old.at(-1) === present.at(-1)) [old, present].forEach((parts) => parts.pop());
  return (path) => {
    const parts = path.split(/[/\\]/);
    const moved = [...present, ...parts.slice(old.length)].join(sep);
    return old.every((part, i) => parts[i] === part) && existsSync(moved) ? moved : resolve(path);
  };
}
