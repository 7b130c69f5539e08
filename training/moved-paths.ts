// A run's config holds absolute paths, which go stale when its project is moved or copied.
import { existsSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import type { ModuleNames } from '../agents/learned/checkpoint.js';
import type { Config } from './config-schema.js';
import { modulesOf, scenarioUsers } from './config.js';

interface NamedFiles {
  readonly config: Config;
  /** Hashes, by the names of the config. */
  readonly inputs: Record<string, string>;
}

/** Returns what carries a path along with the folder whose move took `before` to `now`. */
function moveOf(before: string, now: string): (path: string) => string {
  const [old, present] = [before.split(/[/\\]/), now.split(sep)];
  while (old.length > 1 && old.at(-1) === present.at(-1)) [old, present].forEach((parts) => parts.pop());
  return (path) => {
    const parts = path.split(/[/\\]/);
    const moved = [...present, ...parts.slice(old.length)].join(sep);
    return old.every((part, i) => parts[i] === part) && existsSync(moved) ? moved : path;
  };
}

/**
 * A saved run's paths as they are now. A checkpoint also names its `modules` from its own `folder`, which shows where
 * the project has gone.
 */
export function withPresentPaths<Saved extends NamedFiles>(saved: Saved, modules: ModuleNames, folder: string): Saved {
  const role = modules.options ? 'options' : 'network';
  const [before, name] = [modulesOf(saved.config)[role], modules[role]];
  if (!before || !name) return saved;
  const moved = moveOf(before, resolve(folder, name));
  const config = structuredClone(saved.config);
  config.options &&= moved(config.options);
  config.from &&= moved(config.from);
  config.network.module &&= moved(config.network.module);
  if (config.imitation) config.imitation.teacher = moved(config.imitation.teacher);
  for (const user of scenarioUsers(config)) user.scenarios = user.scenarios.map(moved);
  const inputs = Object.fromEntries(Object.entries(saved.inputs).map(([path, hash]) => [moved(path), hash]));
  return { ...saved, config, inputs };
}
