import { z } from 'zod';
import type { OrientedBox } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { orthonormal } from '../assemble/boxes.js';
import { readConfig } from '../files/config.js';
import { LIMITS } from '../model/limits.js';
import { boxSizeSchema } from '../schema/scenario.js';
import { triple } from '../schema/settings.js';

const boxFileSchema = z.record(
  z.string(),
  z.object({ center: triple(z.number()), size: boxSizeSchema, orientation: z.array(z.number()).length(16) }),
);

/** Reads box_description.yaml. The matrix is row-major, and its own translation gives way to `center`. */
export function readBoxes(path: string): OrientedBox[] {
  const boxes = Object.entries(readConfig(path, boxFileSchema));
  if (boxes.length < 1 || boxes.length > LIMITS.boxes) {
    throw new InputError(`${path}: must have 1 to ${LIMITS.boxes} boxes, not ${boxes.length}.`);
  }
  return boxes.map(([name, { center, size, orientation: m }]) => {
    const columns = [0, 1, 2].map((i): Vec3 => [m[i], m[4 + i], m[8 + i]]);
    return { center, size, axes: orthonormal(columns, `${path}: ${name}.orientation`) };
  });
}
