import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { basename, dirname, extname, resolve } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { naming, pathBeside, readAssets } from '../assemble/assets.js';
import { checkComplete, sceneOf } from '../assemble/scene.js';
import { checkVersion, readDocument } from '../../files/config.js';
import { parseWith } from '../../files/validate.js';
import type { Warn } from '../../files/wording.js';
import { generatedScenario } from '../generate/built-in.js';
import { canonicalJson } from '../model/hash.js';
import { LIMITS } from '../../files/limits.js';
import { sceneBySeed, fixedScenario, withRules, type Scenario } from '../model/scenario.js';
import { SCENARIO_VERSION, scenarioSchema, type ScenarioSettings } from '../schema/scenario.js';
import { locateScenario } from './locate.js';

/** `chain` holds the files that name this one as their base. */
export async function readScenarioFile(path: string, warn: Warn, chain: readonly string[] = []): Promise<Scenario> {
  const real = realpathSync(path);
  if (chain.includes(real)) throw new InputError(`${path} is a base of itself. Break the circle.`);
  if (chain.length >= LIMITS.nesting)
    throw new InputError(`Bases are nested over the limit of ${LIMITS.nesting} files.`);
  return scenarioOf(readDocument(path), path, warn, [...chain, real]);
}

/** A scenario from the content of its file. The files that it names are looked for beside `path`. */
export async function scenarioOf(
  document: unknown,
  path: string,
  warn: Warn,
  chain: readonly string[] = [],
): Promise<Scenario> {
  checkVersion(document, SCENARIO_VERSION, path);
  // By way of JSON, so that a key which a program set to undefined overrides nothing.
  const settings = JSON.parse(JSON.stringify(parseWith(scenarioSchema, document, path))) as ScenarioSettings;
  checkComplete(settings, path);
  const name = settings.name ?? defaultName(path);
  const base = await naming(`${path}: base`, () => baseOf(settings, path, warn, chain));
  if (base?.generated) return overGenerator(base, name, settings, path);
  const under = base?.scene(0);
  const assets = await readAssets(settings, path, under, warn);
  return fixedScenario(sceneOf({ name, settings, assets, base: under, warn }, path));
}

function defaultName(path: string): string {
  const stem = basename(path, extname(path));
  return (stem.toLowerCase() === 'scenario' && basename(dirname(resolve(path)))) || stem;
}

async function baseOf(
  { base }: ScenarioSettings,
  path: string,
  warn: Warn,
  chain: readonly string[],
): Promise<Scenario | undefined> {
  if (typeof base !== 'string') return base && generatedScenario(base, 'generator');
  const found = locateScenario(base, pathBeside(path, base), warn);
  return typeof found === 'string' ? readScenarioFile(found, warn, chain) : found;
}

/** The file's rules, less a physics or disturbances that are the base's anyway: naming a default changes no hash. */
function rulesToHash({ rules }: ScenarioSettings, base: Scenario): ScenarioSettings['rules'] {
  if (!rules?.physics && !rules?.disturbances) return rules;
  const { physics, disturbances, ...others } = rules;
  if (withRules(base, { physics, disturbances }) !== base) return rules;
  return Object.keys(others).length > 0 ? others : undefined;
}

function overGenerator(base: Scenario, name: string, settings: ScenarioSettings, path: string): Scenario {
  const sampled = typeof settings.points === 'object' && 'count' in settings.points;
  const tied = (['meshes', 'boxes', 'points'] as const).find((key) => settings[key] && !(key === 'points' && sampled));
  if (tied) {
    throw new InputError(
      `${path}: ${tied}: the base draws a new structure for each seed. Remove this, or use a fixed base.`,
    );
  }
  const content = {
    ...settings,
    rules: rulesToHash(settings, base),
    name,
    base: base.hash,
    $schema: undefined,
    description: undefined,
  };
  return {
    name,
    hash: createHash('sha256').update(canonicalJson(content)).digest('hex'),
    generated: true,
    scene: sceneBySeed((seed) =>
      sceneOf({ name, settings, assets: {}, base: base.scene(seed) }, `${path}, seed ${seed}`),
    ),
  };
}
