import { InputError } from '../../src/core/errors.js';
import type { Scene } from '../../src/mission/scene.js';
import { checkStructure } from '../check/structure.js';
import { quote, withWarnings, type Warn } from '../../files/wording.js';
import { fixedScenario, type Scenario } from '../model/scenario.js';
import type { ScenarioFile } from '../schema/scenario.js';
import { builtInScenario } from '../generate/built-in.js';
import { oneOf } from '../model/distribution.js';
import { builtInName, locateScenario } from './locate.js';

/**
 * A built-in name, the path of a scenario file or of its folder, the content of such a file, a scenario or a scene.
 * Of a list, each seed takes one.
 */
export type ScenarioSource = string | ScenarioFile | Scenario | Scene | readonly ScenarioSource[];

/** What `loadScenario` takes besides the source. */
export interface LoadOptions {
  /**
   * Receives each doubt about a file that was read all the same, such as a mesh that may lie on its side. By default
   * each is printed to standard error, once in a process.
   */
  readonly onWarning?: (message: string) => void;
}

const printed = new Set<string>();

function printOnce(message: string): void {
  if (!printed.has(message)) console.error(`warning: ${message}`);
  printed.add(message);
}

const isList = (source: unknown): source is readonly ScenarioSource[] => Array.isArray(source);
const isScenario = (source: object): source is Scenario => 'scene' in source && typeof source.scene === 'function';

/**
 * Loads and checks a scenario. The parsers and readers are imported only when a file needs them.
 *
 * @param source A built-in name, the path of a scenario file or of its folder, such a file's content, a scenario or a
 *   scene.
 * @param options Where warnings go.
 * @returns The scenario, whose `scene(seed)` gives a scene.
 * @throws `InputError` if it cannot be read or is unfit to fly.
 */
// eslint-disable-next-line @typescript-eslint/unified-signatures -- Else `sources.map(loadScenario)` would not compile.
export function loadScenario(source: ScenarioSource, options: LoadOptions): Promise<Scenario>;
/** Loads and checks a scenario, and prints any warnings. */
export function loadScenario(source: ScenarioSource): Promise<Scenario>;
export async function loadScenario(source: ScenarioSource, options?: LoadOptions): Promise<Scenario> {
  const [scenario, warnings] = await withWarnings((warn) => load(source, warn));
  for (const message of warnings) (options?.onWarning ?? printOnce)(message);
  return scenario;
}

async function load(source: ScenarioSource, warn: Warn): Promise<Scenario> {
  if (typeof source === 'string' && source !== '') {
    const found = locateScenario(source, source);
    return typeof found === 'string' ? (await import('./scenario-file.js')).readScenarioFile(found, warn) : found;
  }
  if (isList(source) && source.length > 0) {
    const scenarios: Scenario[] = [];
    for (const each of source) scenarios.push(await load(each, warn));
    return scenarios.length === 1 ? scenarios[0] : oneOf(scenarios);
  }
  if (source instanceof Promise) throw new InputError('scenario: is a promise. Await it first.');
  if (source instanceof URL) throw new InputError('scenario: is a URL. Give its path, from fileURLToPath().');
  if (typeof source !== 'object' || source === null || isList(source)) {
    throw new InputError(
      `scenario: must be a built-in name, a path, a scenario, a scene or a list of those, not ${quote(source)}.`,
    );
  }
  if (isScenario(source) || 'triangles' in source) return scenarioAtHand(source);
  return (await import('./scenario-file.js')).scenarioOf({ name: 'custom', ...source }, 'scenario', warn);
}

/** For a caller that cannot wait for files: a built-in name, a loaded scenario or a scene. */
export function scenarioAtHand(source: string | Scenario | Scene): Scenario {
  const builtIn = typeof source === 'string' ? builtInScenario(builtInName(source)) : undefined;
  if (builtIn) return builtIn;
  if (typeof source === 'object' && source !== null && !isList(source)) {
    if (isScenario(source)) return source;
    if ('triangles' in source) {
      checkStructure(source, 'scene');
      return fixedScenario(source);
    }
  }
  throw new InputError(
    `scenario: must be a built-in name, a loaded scenario or a scene, not ${quote(source)}. ` +
      'Load a file first, with await loadScenario().',
  );
}
