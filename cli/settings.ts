// Parsers for flags that name an option or a rule by its path.
import { createRequire } from 'node:module';
import { InvalidArgumentError } from 'commander';
import type { Condition, Variations } from '../evaluation/condition.js';

/** The values are YAML, so numbers, null, true and lists need no quotes, and neither does text. */
function keyAndValues(text: string, earlier: object, form: string): [string, unknown[]] {
  // A script with Windows line ends leaves a carriage return after its last word.
  const [, key, list] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(text.trimEnd()) ?? [];
  if (key === undefined) throw new InvalidArgumentError(`Write ${form}.`);
  if (Object.hasOwn(earlier, key)) throw new InvalidArgumentError(`${key} is given twice.`);
  const split = /(?<![\w.])\d+,0\d+(?![\w.])/.exec(list);
  if (split) throw new InvalidArgumentError(`${split[0]} would be two values. Write numbers like 0.05 or 1000.`);
  // Loaded here, since few commands need it and all would wait for it.
  const { parse } = createRequire(import.meta.url)('yaml') as typeof import('yaml');
  try {
    return [key, parse(`[${list}]`, { logLevel: 'error' }) as unknown[]];
  } catch {
    throw new InvalidArgumentError(`Its values cannot be read. Write ${form}.`);
  }
}

export function variation(text: string, earlier: Variations = {}): Variations {
  const [key, values] = keyAndValues(text, earlier, 'KEY=A,B,C, such as radio.delayS=0,0.5,1');
  return { ...earlier, [key]: values };
}

/** A parser for one value of each key. `forSeveral` says what to do with more. */
export const settingLike =
  (example: string, forSeveral: string) =>
  (text: string, earlier: Condition = {}): Condition => {
    const [key, values] = keyAndValues(text, earlier, `KEY=VALUE, such as ${example}`);
    if (values.length !== 1) throw new InvalidArgumentError(`Give one value. ${forSeveral}`);
    return { ...earlier, [key]: values[0] };
  };

export const setting = settingLike('radio.delayS=0.5', 'For several, use eval --vary.');
