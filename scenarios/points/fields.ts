import { InputError } from '../../src/core/errors.js';
import type { StatedUnit } from '../../files/stated-units.js';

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

/** Six numbers a point, in the order of `FIELD_NAMES`. A normal that the file does not give is NaN. */
export type PointValues = Float64Array;

/** Points as their file has them. */
export interface PointFile {
  readonly values: PointValues;
  /** Of x, y and z, if the file states them. */
  readonly units?: readonly [StatedUnit, StatedUnit, StatedUnit];
  /** Whether its format has z up, whatever the model has. */
  readonly isSurvey?: boolean;
}

export const allIn = (unit: StatedUnit | undefined): PointFile['units'] => unit && [unit, unit, unit];

/** Where each of the six stands among a file's lower-case field names, or each of the first three if it has no normal. */
export function locateFields(names: readonly string[], path: string): number[] {
  const aliases = FIELD_NAMES.map((field): string[] => [field, ...POINT_FIELDS[field]]);
  const places = aliases.map((known) => names.flatMap((name, i) => (known.includes(name) ? i : [])));
  const hasNormal = places.slice(3).some((found) => found.length > 0);
  return places.slice(0, hasNormal ? 6 : 3).map((found, field) => {
    if (found.length === 1) return found[0];
    const fault = found.length === 0 ? 'is missing' : 'is given twice';
    throw new InputError(
      `${path}: the field ${aliases[field].join(' or ')} ${fault}. Each point needs a position, and a whole normal or none.`,
    );
  });
}
