// The files that a run's config names. Its manifest has their paths from the run's folder, so that it can move with its
// project. Its checkpoints name them by their content, so that equal runs give equal bytes wherever they are.
import { z } from 'zod';
import { POLICY_NAMES } from '../agents/registry.js';
import { builtInName, isBuiltInScenario } from '../scenarios/storage/locate.js';
import { configSchema, migrateConfig, type Config } from './config-schema.js';
import { scenarioUsers } from './config.js';

/** The part of a manifest or a checkpoint that names files. */
export const namedFilesSchema = z.object({
  config: z.preprocess((config) => migrateConfig(Object(config), 'its config'), configSchema),
  /** Content hashes, by the names of the config. */
  inputs: z.record(z.string(), z.string()).readonly(),
});

export type NamedFiles = z.infer<typeof namedFilesSchema>;

type Change = (path: string) => string;

export const contentName = (hash: string): string => `file#${hash}`;

export const isContentName = (name: string): boolean => /^file#[\da-f]+$/.test(name);

/** A copy in which each path is changed. The names of built-in scenarios and policies stay. */
export function mapPaths(given: Config, change: Change): Config {
  const config = structuredClone(given);
  const policy: Change = (name) => (POLICY_NAMES.includes(builtInName(name)) ? name : change(name));
  const scenario: Change = (name) => (isBuiltInScenario(name) ? name : change(name));
  if (config.options) config.options = change(config.options);
  if (config.network.module) config.network.module = change(config.network.module);
  if (config.from) config.from = policy(config.from);
  if (config.imitation) config.imitation.teacher = policy(config.imitation.teacher);
  for (const user of scenarioUsers(config)) user.scenarios = user.scenarios.map(scenario);
  return config;
}

export function pathsOf(config: Config): string[] {
  const paths: string[] = [];
  mapPaths(config, (path) => (paths.push(path), path));
  return paths;
}

/**
 * With each path changed, in the config and among the inputs. `change` also gets its place in `pathsOf`, since two files
 * with one content name need not be one file.
 */
export function renamed<Files extends NamedFiles>(
  files: Files,
  change: (path: string, place: number) => string,
): Files {
  const moves: [string, string][] = [];
  const config = mapPaths(files.config, (path) => {
    const now = change(path, moves.length);
    moves.push([path, now]);
    return now;
  });
  const inputs = Object.entries(files.inputs).flatMap(([name, hash]) => {
    const paths = moves.filter(([before]) => before === name).map(([, now]) => now);
    return (paths.length > 0 ? paths : [name]).map((path) => [path, hash]);
  });
  return { ...files, config, inputs: Object.fromEntries(inputs) };
}

/** The config `before`, with each path replaced by the one that `now` has in its place, wherever else it stands too. */
export function following(before: Config, now: Config): Config {
  const [from, to] = [before, now].map(pathsOf);
  return from.length === to.length
    ? mapPaths(before, (path) => to.find((each, i) => from[i] === path && each !== path) ?? path)
    : before;
}
