import { createHash } from 'node:crypto';
import { changeRules, type RuleChanges } from '../src/mission/rules.js';
import type { Scene } from '../src/mission/scene.js';
import { sceneBySeed } from './by-seed.js';
import { parseWith } from './files/validate.js';
import { fixedScenario } from './fixed.js';
import { canonicalJson } from './hash.js';
import type { Scenario } from './scenario.js';
import { rulesSchema } from './schema/settings.js';

/**
 * A scenario under other rules, such as `{ physics: 'gazebo' }`. Where the changes change nothing, it is the same
 * scenario, with the same hash.
 */
export function withRules(scenario: Scenario, changes: RuleChanges): Scenario {
  // By way of JSON, so that a key which a program set to undefined overrides nothing.
  const given = JSON.parse(JSON.stringify(parseWith(rulesSchema, changes, 'rules'))) as RuleChanges;
  if (Object.keys(given).length === 0) return scenario;
  const changed = (scene: Scene): Scene => ({ ...scene, rules: changeRules(scene.rules, given) });
  const first = scenario.scene(0);
  const { rules } = changed(first);
  if (canonicalJson(rules) === canonicalJson(changeRules(first.rules))) return scenario;
  if (!scenario.generated) return { ...fixedScenario(changed(first)), name: scenario.name };
  return {
    ...scenario,
    hash: createHash('sha256')
      .update(canonicalJson({ base: scenario.hash, rules }))
      .digest('hex'),
    scene: sceneBySeed((seed) => changed(scenario.scene(seed))),
  };
}
