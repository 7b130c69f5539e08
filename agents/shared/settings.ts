import { isRecord, shown } from '../../envs/spaces/space.js';
import { InputError } from '../../src/core/errors.js';

/** Every setting is a finite number above 0, but for what is listed here. */
interface SettingConstraints<Key> {
  readonly whole?: readonly Key[];
  readonly mayBeZero?: readonly Key[];
  /** From 0 to 1. */
  readonly shares?: readonly Key[];
}

/** A planner's defaults with a user's changes. */
export function resolveSettings<Settings extends Record<keyof Settings, number>>(
  planner: string,
  defaults: Settings,
  changes: Partial<Settings>,
  constraints: SettingConstraints<keyof Settings> = {},
): Settings {
  if (!isRecord(changes)) throw new InputError(`${planner}: the settings must be an object, not ${shown(changes)}.`);
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    if (!Object.hasOwn(defaults, key)) {
      throw new InputError(`${planner}: there is no setting "${key}". Use ${Object.keys(defaults).join(', ')}.`);
    }
    const listed = (keys?: readonly (keyof Settings)[]): boolean => keys?.some((each) => each === key) ?? false;
    const [whole, mayBeZero, share] = [constraints.whole, constraints.mayBeZero, constraints.shares].map(listed);
    const inRange =
      typeof value === 'number' && (share ? value >= 0 && value <= 1 : value > 0 || (mayBeZero && value === 0));
    if (inRange && (whole ? Number.isInteger(value) : Number.isFinite(value))) continue;
    const range = share ? 'from 0 to 1' : mayBeZero ? 'of 0 or more' : 'above 0';
    throw new InputError(`${planner}: ${key} must be a ${whole ? 'whole ' : ''}number ${range}, not ${shown(value)}.`);
  }
  return { ...defaults, ...Object.fromEntries(given) };
}
