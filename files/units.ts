export const UNITS = ['m', 'cm', 'mm', 'in', 'ft'] as const;
export const UP_AXES = ['z', 'y'] as const;

export type Units = (typeof UNITS)[number];

export const METERS_PER_UNIT: Readonly<Record<Units, number>> = { m: 1, cm: 0.01, mm: 0.001, in: 0.0254, ft: 0.3048 };

/** The units and the up axis that a user can state for a model file. */
export interface ModelFrame {
  readonly units?: Units;
  readonly up?: (typeof UP_AXES)[number];
}
