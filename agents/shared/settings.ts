import { InputError } from '../../src/core/errors.js';

/** A planner's defaults with a user's changes. Every setting is a positive number. */
export function resolveSettings<Settings extends Record<keyof Settings, number>>(
  planner: string,
  defaults: Settings,
  changes: Partial<Settings>,
): Settings {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    if (!Object.hasOwn(defaults, key)) {
      throw new InputError(`${planner}: there is no setting "${key}". Use ${Object.keys(defaults).join(', ')}.`);
    }
    if (typeof value !== 'number' || !(value > 0 && value < Infinity)) {
      throw new InputError(`${planner}: ${key} must be a number above 0, not ${String(value)}.`);
    }
  }
  return { ...defaults, ...Object.fromEntries(given) };
}
