import { createHash } from 'node:crypto';
import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import type { Scene } from '../../src/mission/scene.js';
import { parseWith } from '../../files/validate.js';
import { canonicalJson, hashScene } from '../model/hash.js';
import { LIMITS } from '../../files/limits.js';
import { sceneBySeed, type Scenario } from '../model/scenario.js';
import { FAMILIES, FIXED_SCENES, taskOf, type MissionSize } from './catalog.js';
import { DimensionSampler } from './dimensions.js';
import {
  generatorOptionsSchema,
  isMixture,
  MIXTURES,
  sceneSettingsSchema,
  type FixedSceneName,
  type GeneratorOptions,
  type SceneSettings,
} from './options.js';
import { assembleScene, drawSite } from './scene.js';

/** Part of every generator's hash. Raise it with any change to the scene that a seed gives. */
const GENERATOR_VERSION = 1;
/** How often a mixture sets two families side by side. */
const PAIR_SHARE = 0.35;

/** The settings that were given, in a fixed order. */
function given(settings: SceneSettings): SceneSettings {
  const keys = sceneSettingsSchema.keyof().options.filter((key) => settings[key] !== undefined);
  return Object.fromEntries(keys.map((key) => [key, settings[key]]));
}

function nameOf(stem: string, settings: SceneSettings): string {
  return [stem, ...Object.entries(settings).map(([key, value]) => `${key}=${value}`)].join(':');
}

function checkFleet({ explorers, photographers }: MissionSize, name: string): void {
  const count = explorers + photographers;
  if (count >= 1 && count <= LIMITS.drones) return;
  throw new InputError(
    `${name}: ${explorers} explorers and ${photographers} photographers make ${count} drones. ` +
      `Set both, so that they add up to between 1 and ${LIMITS.drones}.`,
  );
}

/**
 * Makes a procedural scenario, which draws a new scene for each seed.
 *
 * @param options The family, the size, and any settings to fix.
 * @returns The scenario. Its name, passed to `loadScenario`, gives the same one.
 */
export function generatedScenario(options?: GeneratorOptions): Scenario;
/** @internal `where` names the source of the options in an error. */
export function generatedScenario(options: GeneratorOptions, where: string): Scenario; // eslint-disable-line @typescript-eslint/unified-signatures
export function generatedScenario(options: GeneratorOptions = {}, where = 'generator options'): Scenario {
  const { family, size, ...rest } = parseWith(generatorOptionsSchema, options, where);
  const settings = given(rest);
  const name = nameOf(`${family}:${size}`, settings);
  const task = { ...taskOf(family, size), ...settings };
  checkFleet(task, name);

  const draw = (seed: number): Scene => {
    // The random stream does not depend on the settings, so changing one leaves the rest of a seed's scene as it was.
    const stream = `${family}:${size}/${seed}`;
    const random = new Random(stream, 'scene');
    const families = isMixture(family)
      ? random.shuffle([...MIXTURES[family]]).slice(0, random.next() < PAIR_SHARE ? 2 : 1)
      : [family];
    const site = drawSite(families, (each) => settings.scale ?? FAMILIES[each].scales[size], random);
    return assembleScene(site, {
      name,
      seed: stream,
      mmPerPixel: families.reduce((sum, each) => sum + FAMILIES[each].mmPerPixel, 0) / families.length,
      layout: random.pick(['even', 'even', 'clustered']),
      boxes: random.pick(['tight', 'tight', 'tight', 'single']),
      starts: random.pick(['together', 'together', 'together', 'scattered', 'sheltered']),
      boxMarginM: random.uniform(0.5, 3),
      ...task,
    });
  };
  return {
    name,
    hash: createHash('sha256')
      .update(canonicalJson({ version: GENERATOR_VERSION, name }))
      .digest('hex'),
    generated: true,
    scene: sceneBySeed(draw),
  };
}

/** A family's nominal scene, the same for every seed. */
export function nominalScenario(familyName: FixedSceneName, options: unknown, where: string): Scenario {
  const settings = given(parseWith(sceneSettingsSchema, options, where));
  const name = nameOf(familyName, settings);
  const family = FAMILIES[familyName];
  const { station } = FIXED_SCENES[familyName];
  const task = { ...taskOf(familyName, 'full'), scale: 1, ...settings };
  checkFleet(task, name);
  const scene = assembleScene(family.build(new DimensionSampler(task.scale)), {
    name,
    seed: familyName,
    mmPerPixel: family.mmPerPixel,
    layout: 'even',
    boxes: 'tight',
    starts: 'together',
    boxMarginM: 1.5,
    station: [station[0] * task.scale, station[1] * task.scale],
    ...task,
  });
  return { name, hash: hashScene(scene), generated: false, scene: () => scene };
}
