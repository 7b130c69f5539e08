import { InputError } from '../../src/core/errors.js';
import { FIXED_SCENES, hasFixedScene, taskOf } from './catalog.js';
import { generatedScenario, nominalScenario } from './generator.js';
import { FIXED_SCENE_NAMES, GENERATOR_NAMES, isMixture, MIXTURES, SIZE_NAMES } from './options.js';
import type { Scenario } from '../model/scenario.js';

export { generatedScenario };
export type { GeneratorOptions } from './options.js';

/** One row of `listBuiltInScenarios`. */
export interface BuiltInEntry {
  /** What `loadScenario` and `--scenario` take. */
  readonly name: string;
  /** One line for people. */
  readonly description: string;
  /** Whether each seed gives a new scene. */
  readonly generated: boolean;
}

/** The fixed scenes take a moment to build, so each is built once. */
const fixed = new Map<string, Scenario>();

function parseSettings(pairs: readonly string[], name: string): Record<string, string | number> {
  const settings = new Map<string, string | number>();
  for (const pair of pairs) {
    const [, key, value] = /^(\w+)=(.+)$/.exec(pair) ?? [];
    if (key === undefined || key === 'family' || key === 'size') {
      throw new InputError(
        `${name}: "${pair}" is not a setting. Write FAMILY:SIZE:KEY=VALUE, as in mixed:small:boxes=single.`,
      );
    }
    if (settings.has(key)) throw new InputError(`${name}: ${key} is given twice. Keep one.`);
    settings.set(key, /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/.test(value) ? Number(value) : value);
  }
  return Object.fromEntries(settings);
}

/** The family that a built-in scenario's name begins with. Undefined for any other name. It builds no scene. */
export function builtInFamily(name: string): (typeof GENERATOR_NAMES)[number] | undefined {
  const [stem, ...rest] = name.split(':');
  const family = GENERATOR_NAMES.find((each) => each === stem);
  // Users' own folders are called `bridge` and the like.
  return family && (rest.length > 0 || family === 'mixed' || hasFixedScene(family)) ? family : undefined;
}

/**
 * The scenario called `FAMILY[:SIZE][:KEY=VALUE]…`: with a size a generator, and without one the family's fixed scene.
 * Undefined for any other name, which may be a file's.
 */
export function builtInScenario(name: string): Scenario | undefined {
  const family = builtInFamily(name);
  if (!family) return undefined;
  const rest = name.split(':').slice(1);
  const sized = rest.length > 0 && !rest[0].includes('=');
  const settings = parseSettings(rest.slice(Number(sized)), name);
  const size = SIZE_NAMES.find((each) => each === rest[0]);
  if (size) return generatedScenario({ ...settings, family, size }, name);
  if (sized || !hasFixedScene(family)) {
    const fault = sized ? `"${rest[0]}" is not a size` : 'a size is missing';
    throw new InputError(
      `${name}: ${fault}. Write one of ${SIZE_NAMES.map((each) => `${family}:${each}`).join(', ')}.`,
    );
  }
  const scenario = fixed.get(name) ?? nominalScenario(family, settings, name);
  if (rest.length === 0) fixed.set(name, scenario);
  return scenario;
}

/** Returns the names and descriptions of the five fixed scenes, then of each generator at each size. It builds none. */
export function listBuiltInScenarios(): BuiltInEntry[] {
  const scenes = FIXED_SCENE_NAMES.map((name) => ({
    name,
    description: FIXED_SCENES[name].description,
    generated: false,
  }));
  const generators = GENERATOR_NAMES.flatMap((family) =>
    SIZE_NAMES.map((size) => {
      const { explorers, photographers, budgetS } = taskOf(family, size);
      const what = isMixture(family) ? `One or two of ${MIXTURES[family].join(', ')}` : `A new ${family}`;
      return {
        name: `${family}:${size}`,
        description: `${what} for each seed: ${explorers + photographers} drones, ${budgetS} s`,
        generated: true,
      };
    }),
  );
  return [...scenes, ...generators];
}
