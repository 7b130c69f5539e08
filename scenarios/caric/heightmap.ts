import { PNG } from 'pngjs';
import { InputError, messageOf } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { readBytes } from '../../files/read.js';
import type { XmlElement } from '../../files/xml.js';
import { checkCount } from '../../files/limits.js';
import { numbersIn } from './sdf.js';

/** A PNG starts with its signature and its header chunk, which has the width and then the height. */
const WIDTH_AT = 16;
/** The corners of a cell's two triangles, as steps in row and column, counterclockwise from above. */
const CELL = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 0],
  [1, 1],
  [0, 1],
];

/**
 * The terrain of a `<heightmap>`, with a vertex for each pixel. As in Gazebo, the image is centered on `<pos>` with its
 * top toward +y, its red is the height, and its brightest pixel stands for the full height of `<size>`.
 */
export function heightmapTriangles(shape: XmlElement, path: string, where: string): Float32Array {
  const size = numbersIn<Vec3>(shape, 'size', [1, 1, 1], where);
  const center = numbersIn<Vec3>(shape, 'pos', [0, 0, 0], where);
  const { width, height, data } = readImage(path, where);
  let brightest = 1;
  for (let at = 0; at < data.length; at += 4) brightest = Math.max(brightest, data[at]);
  const triangles = new Float32Array(18 * (width - 1) * (height - 1));
  let length = 0;
  for (let top = 0; top < height - 1; top++) {
    for (let left = 0; left < width - 1; left++) {
      for (const [down, right] of CELL) {
        const [row, column] = [top + down, left + right];
        triangles[length++] = center[0] + size[0] * (column / (width - 1) - 0.5);
        triangles[length++] = center[1] + size[1] * (0.5 - row / (height - 1));
        triangles[length++] = center[2] + (size[2] * data[4 * (row * width + column)]) / brightest;
      }
    }
  }
  return triangles;
}

function readImage(path: string, where: string): PNG {
  const bytes = readBytes(path);
  if (bytes.toString('latin1', 1, 4) !== 'PNG' || bytes.length < WIDTH_AT + 8) {
    throw new InputError(`${where}: the heightmap ${path} is not a PNG image. Convert it to one, or to a mesh.`);
  }
  const [width, height] = [bytes.readUInt32BE(WIDTH_AT), bytes.readUInt32BE(WIDTH_AT + 4)];
  if (Math.min(width, height) < 2) throw new InputError(`${where}: the heightmap ${path} needs 2 × 2 pixels or more.`);
  checkCount('triangles', 2 * (width - 1) * (height - 1), `${where}: the heightmap ${path}`);
  try {
    // Keeps all 16 bits, where the image has them.
    return PNG.sync.read(bytes, { skipRescale: true });
  } catch (error) {
    throw new InputError(`${where}: the heightmap ${path} is truncated or damaged (${messageOf(error)}).`, {
      cause: error,
    });
  }
}
