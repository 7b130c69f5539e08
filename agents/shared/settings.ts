import { InputError } from '../../src/core/errors.js';

/** A planner's defaults with a user's changes. Every setting is a positive number, and `counts` are whole. */
export function resolveSettings<Settings extends Record<keyof Settings, number>>(
  planner: string,
  defaults: Settings,
  changes: Partial<Settings>,
  counts: readonly (keyof Settings)[] = [],
): Settings {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    if (!Object.hasOwn(defaults, key)) {
      throw new InputError(`${planner}: there is no setting "${key}". Use ${Object.keys(defaults).join(', ')}.`);
    }
    const whole = counts.some((count) => count === key);
    if (typeof value !== 'number' || !(value > 0 && value < Infinity) || (whole && !Number.isInteger(value))) {
      throw new InputError(
        `${planner}: ${key} must be a ${whole ? 'whole ' : ''}number above 0, not ${String(value)}.`,
      );
    }
  }
  return { ...defaults, ...Object.fromEntries(given) };
}
