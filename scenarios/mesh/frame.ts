import { Matrix4 } from 'three';
import { InputError } from '../../src/core/errors.js';
import { subtract } from '../../src/core/vector.js';
import type { Warn } from '../../files/wording.js';
import { formatCount } from '../../files/limits.js';
import { boundsOfFlat } from './transform.js';
import type { LoadedMesh } from './triangle-list.js';
import { METERS_PER_UNIT, type ModelFrame } from '../../files/units.js';
import { otherAxis, weighUpAxis } from './up-axis.js';

/** Longer than the tallest building, and than any site that a few drones could inspect. */
const LONGEST_PLAUSIBLE_M = 1000;
/**
 * The weight of evidence against an assumed up axis at which a model is refused. An axis that the format implies needs
 * one more.
 */
const REFUSAL_MARGIN = 2;

/** The unit and the up axis in which a file's coordinates are read. */
export interface UnitsAndUpAxis {
  readonly metersPerUnit: number;
  readonly up: 'x' | 'y' | 'z';
}

/** What the user states, or else what the file declares, or else what its format implies. */
export function frameOf(stated: ModelFrame, file: Omit<LoadedMesh, 'coordinates'> = {}): UnitsAndUpAxis {
  return {
    metersPerUnit: stated.units ? METERS_PER_UNIT[stated.units] : (file.metersPerUnit ?? 1),
    up: stated.up ?? file.up ?? file.defaultUp ?? 'z',
  };
}

/** A mesh that is to be read in the unit that a comment in its header states. */
export function inStatedUnit(
  mesh: LoadedMesh,
  path: string,
  spell: FrameCheckOptions['spell'],
  warn: Warn,
): LoadedMesh {
  if (!mesh.statedUnit || mesh.statedUnit.meters === 1) return mesh;
  warn(
    `${path} was read in ${mesh.statedUnit.name}, as its header says. Give ${spell('units', 'm')} if that is wrong.`,
  );
  return { ...mesh, metersPerUnit: mesh.statedUnit.meters };
}

/** The transform from a file's frame to metres with z up. */
export function frameMatrix({ metersPerUnit: k, up }: UnitsAndUpAxis): Matrix4 {
  if (up === 'x') return new Matrix4().set(0, -k, 0, 0, 0, 0, -k, 0, k, 0, 0, 0, 0, 0, 0, 1);
  if (up === 'y') return new Matrix4().set(k, 0, 0, 0, 0, 0, -k, 0, 0, k, 0, 0, 0, 0, 0, 1);
  return new Matrix4().makeScale(k, k, k);
}

export interface FrameCheckOptions {
  /** What is known for certain, because the user has stated it or other evidence has settled it. */
  readonly settled: Record<keyof ModelFrame, boolean>;
  /** How to word the remedy: as an option of the command, or as a key of a file. */
  readonly spell: (key: keyof ModelFrame, value: string) => string;
  /** Whether strong signs of another up axis refuse the model. If not, they are only warned of. */
  readonly refusesUp: boolean;
  /** Receives a suspicion that is too weak to refuse the model. */
  readonly warn?: Warn;
}

/** Throws, naming the option to give, if the units or the up axis are not stated and the default looks wrong. */
export function checkUnitsAndUpAxis(mesh: LoadedMesh, path: string, options: FrameCheckOptions): void {
  const { settled, spell, refusesUp, warn } = options;
  const { min, max } = boundsOfFlat(mesh.coordinates);
  const { metersPerUnit, up } = frameOf({}, mesh);
  const longest = Math.max(...subtract(max, min));
  const suspicions: string[] = [];
  if (!settled.units && metersPerUnit === 1 && longest > LONGEST_PLAUSIBLE_M) {
    suspicions.push(
      `${path} is ${formatCount(longest)} units long, so it seems to be in millimetres. ` +
        `Give ${spell('units', 'mm')} (or cm, in, ft), or ${spell('units', 'm')} if it really is that large.`,
    );
  }
  // Exporters label a model y-up without turning it, but none declares another axis by default.
  if (!settled.up && up !== 'x' && mesh.up !== 'z') {
    const { margin, reason } = weighUpAxis(mesh.coordinates, up);
    const other = otherAxis(up);
    const remedy = `Give ${spell('up', other)}, or ${spell('up', up)} if ${up} really is up.`;
    if (margin >= REFUSAL_MARGIN + Number(up === 'y') && refusesUp)
      suspicions.push(`${path} seems to be ${other}-up: ${reason}. ${remedy}`);
    else if (margin > 0) warn?.(`${path} was read as ${up}-up, but may be ${other}-up: ${reason}. ${remedy}`);
  }
  if (suspicions.length > 0) throw new InputError(suspicions.join('\n'));
}
