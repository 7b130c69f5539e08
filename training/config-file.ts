import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { POLICY_NAMES } from '../agents/registry.js';
import { isRecord } from '../envs/spaces/space.js';
import { readDocument } from '../files/index.js';
import { builtInName, isBuiltInScenario, locateScenario } from '../scenarios/storage/locate.js';
import type { TrainConfig } from './config-schema.js';
import { loadConfig, merged } from './config.js';
import { checkNotAmbiguous } from './sources.js';

/** Reads and checks a JSON or YAML config. Paths in it are taken from its own folder. `overrides` are laid over it. */
export async function readTrainConfig(path: string, overrides: TrainConfig = {}): Promise<TrainConfig> {
  const document = readDocument(path);
  const beside = (name: string): string => resolve(dirname(path), name);
  const located = (name: string): string => (existsSync(beside(name)) || /[./\\]/.test(name) ? beside(name) : name);
  function policy(name: string): string {
    if (!POLICY_NAMES.includes(builtInName(name))) return located(name);
    checkNotAmbiguous(name, beside(name));
    return name;
  }
  function scenario(name: string): string {
    if (!isBuiltInScenario(name)) return located(name);
    // It throws if a scenario beside the config has the same name.
    locateScenario(name, beside(name));
    return name;
  }
  if (isRecord(document)) {
    for (const [section, key, locate] of [
      [document, 'options', located],
      [document, 'from', policy],
      [document.network, 'module', located],
      [document.imitation, 'teacher', policy],
    ] as const) {
      if (isRecord(section) && typeof section[key] === 'string') {
        section[key] = locate(section[key]);
      }
    }
    // A flag for one of the two replaces the file's choice of either.
    if (overrides.task ?? overrides.options)
      for (const key of ['task', 'options']) Reflect.deleteProperty(document, key);
  }
  const config = (isRecord(document) ? merged(document, overrides) : document) as TrainConfig;
  await loadConfig(config, path);
  for (const user of [config.imitation, ...(config.curriculum ?? []), config.validation]) {
    if (user?.scenarios) user.scenarios = user.scenarios.map(scenario);
  }
  return config;
}
