import { InputError } from '../../src/core/errors.js';

/** The six values of an interest point, each with the other names that it goes by. */
export const POINT_FIELDS = {
  x: [],
  y: [],
  z: [],
  nx: ['normal_x'],
  ny: ['normal_y'],
  nz: ['normal_z'],
} as const;

export const FIELD_NAMES = Object.keys(POINT_FIELDS) as (keyof typeof POINT_FIELDS)[];

/** Six numbers a point, in the order of `FIELD_NAMES`. */
export type PointValues = Float64Array;

/** Where each of the six stands among a file's lower-case field names. */
export function locateFields(names: readonly string[], path: string): number[] {
  return FIELD_NAMES.map((field) => {
    const aliases: readonly string[] = [field, ...POINT_FIELDS[field]];
    const found = names.flatMap((name, i) => (aliases.includes(name) ? i : []));
    if (found.length === 1) return found[0];
    const fault = found.length === 0 ? 'is missing' : 'is given twice';
    throw new InputError(
      `${path}: the field ${aliases.join(' or ')} ${fault}. Each point needs a position and a normal.`,
    );
  });
}
