// The files that a run's config names. Its manifest has their paths from the run's folder, so that it can move with its
// project. Its checkpoints name them by their content, so that equal runs give equal bytes wherever they are.
import { isAbsolute } from 'node:path';
import { POLICY_NAMES } from '../agents/registry.js';
import { builtInScenario } from '../scenarios/generate/built-in.js';
import { builtInName } from '../scenarios/storage/locate.js';
import type { Config } from './config-schema.js';
import { scenarioUsers } from './config.js';

export interface NamedFiles {
  readonly config: Config;
  /** Content hashes, by the names of the config. */
  readonly inputs: Readonly<Record<string, string>>;
}

type Change = (path: string) => string;

export const contentName = (hash: string): string => `file#${hash}`;

export const isContentName = (name: string): boolean => /^file#[\da-f]+$/.test(name);

/** The content name and the path of each file among a manifest's inputs. */
export const placesOf = (inputs: NamedFiles['inputs']): [string, string][] =>
  Object.entries(inputs).flatMap(([name, hash]) =>
    name.startsWith('.') || isAbsolute(name) ? [[contentName(hash), name]] : [],
  );

export const isScenarioPath = (source: string): boolean => !builtInScenario(builtInName(source));

/** A copy in which each path is changed. The names of built-in scenarios and policies stay. */
export function mapPaths(given: Config, change: Change): Config {
  const config = structuredClone(given);
  const policy: Change = (name) => (POLICY_NAMES.includes(builtInName(name)) ? name : change(name));
  const scenario: Change = (name) => (isScenarioPath(name) ? change(name) : name);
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

/** With each path changed, in the config and among the inputs. */
export function renamed<Files extends NamedFiles>(files: Files, change: Change): Files {
  const paths = pathsOf(files.config);
  const inputs = Object.entries(files.inputs).map(([name, hash]) => [paths.includes(name) ? change(name) : name, hash]);
  return { ...files, config: mapPaths(files.config, change), inputs: Object.fromEntries(inputs) };
}

/** What takes each path of `before` to the one that stands in its place in `now`. */
export function movesBetween(before: Config, now: Config): Change {
  const [from, to] = [before, now].map(pathsOf);
  const moves = new Map(
    from.length === to.length ? from.flatMap((path, i) => (path === to[i] ? [] : [[path, to[i]]])) : [],
  );
  return (path) => moves.get(path) ?? path;
}
