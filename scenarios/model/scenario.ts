import { createHash } from 'node:crypto';
import { InputError } from '../../src/core/errors.js';
import { changeRules, type RuleChanges } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';
import { parseWith } from '../../files/validate.js';
import { quote } from '../../files/wording.js';
import { rulesSchema } from '../schema/settings.js';
import { hashScene, canonicalJson } from './hash.js';

/** Where scenes come from: one fixed scene, or a generator that draws a new one for each seed. */
export interface Scenario {
  /** The name that results and recordings show. */
  readonly name: string;
  /** SHA-256 of the content: of the scene if it is fixed, or else of the generator's version and settings. */
  readonly hash: string;
  /** Whether the scene depends on the seed. */
  readonly generated: boolean;
  /** Returns the scene for a seed. A fixed scenario returns the same object each time. */
  scene(seed: number): Scene;
  /** @internal The scenarios of a list, which may differ in their rules. */
  readonly entries?: readonly Scenario[];
}

export function fixedScenario(scene: Scene): Scenario {
  return { name: scene.name, hash: hashScene(scene), generated: false, scene: () => scene };
}

/** A generator's `scene`. Policies are compared seed by seed, so the last scene is kept for the next call. */
export function sceneBySeed(draw: (seed: number) => Scene): Scenario['scene'] {
  let last: { seed: number; scene: Scene } | undefined;
  return (seed) => {
    if (!Number.isInteger(seed)) throw new InputError(`scene: the seed must be a whole number, not ${quote(seed)}.`);
    if (last?.seed !== seed) last = { seed, scene: draw(seed) };
    return last.scene;
  };
}

/**
 * Puts a scenario under other rules.
 *
 * @param scenario Is left as it is.
 * @param changes The rules to replace, such as `{ physics: 'gazebo' }`.
 * @returns A scenario with those rules. If they change nothing, it is the same one, with the same hash.
 */
export function withRules(scenario: Scenario, changes: RuleChanges): Scenario {
  // By way of JSON, so that a key which a program set to undefined overrides nothing.
  const given = JSON.parse(JSON.stringify(parseWith(rulesSchema, changes, 'rules'))) as RuleChanges;
  if (Object.keys(given).length === 0) return scenario;
  const changed = (scene: Scene): Scene => ({ ...scene, rules: changeRules(scene.rules, given) });
  const { entries } = scenario;
  const first = scenario.scene(0);
  const { rules } = changed(first);
  const isSame = entries
    ? entries.every((entry) => withRules(entry, given) === entry)
    : canonicalJson(rules) === canonicalJson(changeRules(first.rules));
  if (isSame) return scenario;
  const ruled = withChangedScenes(scenario, { rules }, changed);
  return entries ? { ...ruled, entries: entries.map((entry) => withRules(entry, given)) } : ruled;
}

/** A scenario with another time budget. */
export function withBudget(scenario: Scenario, budgetS: number): Scenario {
  return withChangedScenes(scenario, { budgetS }, (scene) => ({ ...scene, budgetS }));
}

/** `change` is plain data that stands for what `changed` does, in a generator's hash. */
function withChangedScenes(scenario: Scenario, change: object, changed: (scene: Scene) => Scene): Scenario {
  if (!scenario.generated) return { ...fixedScenario(changed(scenario.scene(0))), name: scenario.name };
  return derivedScenario(scenario.name, { base: scenario.hash, ...change }, (seed) => changed(scenario.scene(seed)));
}

/** A generator that is built on others. `content` is plain data that decides its scenes, and gives its hash. */
export function derivedScenario(name: string, content: object, draw: (seed: number) => Scene): Scenario {
  const hash = createHash('sha256').update(canonicalJson(content)).digest('hex');
  return { name, hash, generated: true, scene: sceneBySeed(draw) };
}
