import { dirname, isAbsolute, join } from 'node:path';
import { Matrix4 } from 'three';
import { boxContains, type OrientedBox } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import { vectorAt } from '../../src/core/vector.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import type { Warn } from '../files/wording.js';
import { checkUnitsAndUpAxis, frameMatrix, frameOf, type UnitsAndUpAxis } from '../mesh/frame.js';
import { degreesFault, earthCenteredFrame } from '../mesh/georeference.js';
import { readMesh } from '../mesh/read.js';
import { boundsOfFlat, filterTriangles, MeshMerger, poseMatrix, transformed } from '../mesh/transform.js';
import type { LoadedMesh } from '../mesh/triangle-list.js';
import { standsOnLowestY } from '../mesh/up-axis.js';
import { readPoints } from '../points/read.js';
import type { PlacedFile, ScenarioSettings } from '../schema/scenario.js';
import { boxOf, radiansOf } from './boxes.js';

/** A box may be drawn exactly on a structure's walls. */
const BOX_MARGIN_M = 0.1;
const SAMPLED_TRIANGLES = 1000;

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

function placementOf(
  { scale = 1, position = [0, 0, 0], rotationDeg = [0, 0, 0] }: PlacedFile,
  frame: UnitsAndUpAxis,
): Matrix4 {
  return poseMatrix(position, radiansOf(rotationDeg))
    .multiply(new Matrix4().makeScale(scale, scale, scale))
    .multiply(frameMatrix(frame));
}

/**
 * Warns if a mesh seems to be in another frame than its entry implies. An entry that scales or rotates the mesh is
 * trusted. Stored scenarios must keep opening, so only two doubts throw: millimeters, and a base at the lowest y.
 */
function checkFrame(
  mesh: LoadedMesh,
  file: string,
  entry: PlacedFile,
  boxes: readonly OrientedBox[],
  warn: Warn,
): void {
  const frame = frameOf(entry, mesh);
  const hasUnits = (entry.units ?? entry.scale) !== undefined;
  const inDegrees = hasUnits ? undefined : degreesFault(boundsOfFlat(mesh.coordinates), file);
  if (inDegrees) warn(inDegrees);
  const isTilted = !entry.rotationDeg && earthCenteredFrame(mesh, frame) !== undefined;
  if (isTilted) {
    warn(`${file} is in Earth-centred (ECEF) coordinates, so it stands tilted. "scenario from-mesh" turns it upright.`);
  }
  const hasUp = (entry.up ?? entry.rotationDeg) !== undefined;
  checkUnitsAndUpAxis(mesh, file, {
    settled: { units: hasUnits, up: hasUp || isTilted || fitsBoxes(mesh, entry, boxes) },
    spell: (key, value) => `"${key}": "${value}"`,
    refusesUp: () => frame.up === 'z' && standsOnLowestY(mesh.coordinates),
    warn,
  });
}

/** Whether a mesh fits the scenario's boxes best with its default up axis. That is better evidence than its shape. */
function fitsBoxes(mesh: LoadedMesh, entry: PlacedFile, boxes: readonly OrientedBox[]): boolean {
  const frame = frameOf(entry, mesh);
  const step = Math.ceil(mesh.coordinates.length / 9 / SAMPLED_TRIANGLES);
  const sample = filterTriangles(mesh.coordinates, (triangle) => triangle % step === 0);
  const [asRead, turned] = ([frame.up, frame.up === 'y' ? 'z' : 'y'] as const).map((up) => {
    const corners = transformed(sample, placementOf(entry, { ...frame, up }));
    return Array.from({ length: corners.length / 3 }, (_, i) => vectorAt(corners, i)).filter(
      (corner) => corner[2] >= -BOX_MARGIN_M && boxes.some((box) => boxContains(box, corner, BOX_MARGIN_M)),
    ).length;
  });
  // A part that is moved into place need not stand on the ground, so its shape says little.
  return asRead > turned || (asRead === turned && entry.position !== undefined);
}

export async function readAssets(
  { meshes, points, boxes = [] }: ScenarioSettings,
  path: string,
  warn: Warn,
): Promise<Assets> {
  const union = new MeshMerger(`${path}: meshes`);
  const regions = boxes.map((box, i) => boxOf(box, `${path}: boxes[${i}]`));
  for (const [i, entry] of (meshes ?? []).map(placed).entries()) {
    const file = pathBeside(path, entry.file);
    const mesh = await naming(`${path}: meshes[${i}]`, async () => {
      const read = await readMesh(file, { warn });
      checkFrame(read, file, entry, regions, warn);
      return read;
    });
    union.add(mesh.coordinates, placementOf(entry, frameOf(entry, mesh)));
  }
  const list = points === undefined || (typeof points === 'object' && 'count' in points) ? undefined : placed(points);
  return {
    triangles: meshes && union.triangles(),
    points:
      list &&
      (await naming(`${path}: points`, () =>
        readPoints(pathBeside(path, list.file), placementOf(list, frameOf(list)), warn),
      )),
  };
}

/** Prefixes an error in a file with the scenario field that names the file. */
export async function naming<Result>(where: string, read: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${where}: ${error.message}`, { cause: error }) : error;
  }
}
