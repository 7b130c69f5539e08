import { dirname, isAbsolute, join } from 'node:path';
import { Matrix4 } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import { doubtFrame, frameMatrix } from '../mesh/frame.js';
import { isGltf, readMesh } from '../mesh/read.js';
import { MeshUnion, poseMatrix } from '../mesh/transform.js';
import { readPoints } from '../points/read.js';
import type { PlacedFile, ScenarioSettings } from '../schema/scenario.js';
import { radiansOf } from './boxes.js';

/** What a scenario's other files hold. */
export interface Assets {
  readonly triangles?: Float32Array;
  readonly points?: InterestPoints;
}

/** A file that a scenario names. Backslashes count as slashes, so that one written on Windows works anywhere. */
export function pathBeside(scenarioPath: string, file: string): string {
  const portable = file.replaceAll('\\', '/');
  return isAbsolute(portable) ? portable : join(dirname(scenarioPath), portable);
}

const placed = (entry: string | PlacedFile): PlacedFile => (typeof entry === 'string' ? { file: entry } : entry);

function placementOf({
  file,
  units,
  up,
  scale = 1,
  position = [0, 0, 0],
  rotationDeg = [0, 0, 0],
}: PlacedFile): Matrix4 {
  return poseMatrix(position, radiansOf(rotationDeg))
    .multiply(new Matrix4().makeScale(scale, scale, scale))
    .multiply(frameMatrix({ units, up: up ?? (isGltf(file) ? 'y' : 'z') }));
}

export async function readAssets({ meshes, points }: ScenarioSettings, path: string): Promise<Assets> {
  const union = new MeshUnion(`${path}: meshes`);
  for (const [i, entry] of (meshes ?? []).map(placed).entries()) {
    const file = pathBeside(path, entry.file);
    const coordinates = await naming(`${path}: meshes[${i}]`, async () => {
      const read = await readMesh(file);
      // Whoever scales or turns a model has thought about its frame.
      const stated = {
        units: entry.units !== undefined || entry.scale !== undefined,
        up: !!(entry.up ?? entry.rotationDeg),
      };
      doubtFrame(read, file, stated, (key, value) => `"${key}": "${value}"`);
      return read;
    });
    union.add(coordinates, placementOf(entry));
  }
  const list = points === undefined || (typeof points === 'object' && 'count' in points) ? undefined : placed(points);
  return {
    triangles: meshes && union.triangles(),
    points: list && (await naming(`${path}: points`, () => readPoints(pathBeside(path, list.file), placementOf(list)))),
  };
}

/** Puts the field that names a file before that file's own fault. */
export async function naming<Result>(where: string, read: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${where}: ${error.message}`, { cause: error }) : error;
  }
}
