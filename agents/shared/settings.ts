import { InputError } from '../../src/core/errors.js';

/** Every setting is a finite number above 0, but for what is listed here. */
interface Rules<Key> {
  readonly whole?: readonly Key[];
  readonly mayBeZero?: readonly Key[];
}

/** A planner's defaults with a user's changes. */
export function resolveSettings<Settings extends Record<keyof Settings, number>>(
  planner: string,
  defaults: Settings,
  changes: Partial<Settings>,
  rules: Rules<keyof Settings> = {},
): Settings {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    if (!Object.hasOwn(defaults, key)) {
      throw new InputError(`${planner}: there is no setting "${key}". Use ${Object.keys(defaults).join(', ')}.`);
    }
    const [whole, mayBeZero] = [rules.whole, rules.mayBeZero].map((keys) => keys?.some((each) => each === key));
    const inRange = typeof value === 'number' && (value > 0 || (mayBeZero && value === 0));
    if (inRange && (whole ? Number.isInteger(value) : Number.isFinite(value))) continue;
    const wanted = `${whole ? 'whole ' : ''}number ${mayBeZero ? 'of 0 or more' : 'above 0'}`;
    throw new InputError(`${planner}: ${key} must be a ${wanted}, not ${String(value)}.`);
  }
  return { ...defaults, ...Object.fromEntries(given) };
}
