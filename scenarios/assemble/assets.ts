import { dirname, isAbsolute, join } from 'node:path';
import { Matrix4 } from 'three';
import { boundsOf, boxContains, boxCorners, type Bounds, type OrientedBox } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import { subtract, vectorAt } from '../../src/core/vector.js';
import type { InterestPoints, Scene } from '../../src/mission/scene.js';
import { checkExtent } from '../check/faults.js';
import type { Warn } from '../../files/wording.js';
import { checkUnitsAndUpAxis, frameMatrix, frameOf, inStatedUnit, type UnitsAndUpAxis } from '../mesh/frame.js';
import { degreesFault, earthCenteredFrame } from '../mesh/georeference.js';
import { readMesh } from '../mesh/read.js';
import { boundsOfFlat, filterTriangles, MeshMerger, placedBounds, poseMatrix, transformed } from '../mesh/transform.js';
import type { LoadedMesh } from '../mesh/triangle-list.js';
import { inUnit, placePoints, readPointFile } from '../points/read.js';
import { pointsNear, SNAP_M, snappedToMesh } from '../points/surface.js';
import type { PlacedFile, PointsFile, ScenarioSettings } from '../schema/scenario.js';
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

const placed = (entry: string | PointsFile): PointsFile => (typeof entry === 'string' ? { file: entry } : entry);
const statesUnits = ({ units, scale }: PlacedFile): boolean => (units ?? scale) !== undefined;
const asKey = (key: string, value: string): string => `"${key}": "${value}"`;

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
 * trusted. A guess from its shape must not keep a stored scenario from opening, so only a length in millimeters throws.
 */
function checkFrame(
  mesh: LoadedMesh,
  file: string,
  entry: PlacedFile,
  boxes: readonly OrientedBox[],
  warn: Warn,
): void {
  const frame = frameOf(entry, mesh);
  const hasUnits = statesUnits(entry);
  const inDegrees = hasUnits ? undefined : degreesFault(boundsOfFlat(mesh.coordinates), file);
  if (inDegrees) warn(inDegrees);
  const isTilted = !entry.rotationDeg && earthCenteredFrame(mesh, frame) !== undefined;
  if (isTilted) {
    warn(`${file} is in Earth-centred (ECEF) coordinates, so it stands tilted. "scenario from-mesh" turns it upright.`);
  }
  const hasUp = (entry.up ?? entry.rotationDeg) !== undefined;
  checkUnitsAndUpAxis(mesh, file, {
    settled: { units: hasUnits, up: hasUp || isTilted || fitsBoxes(mesh, entry, boxes) },
    spell: asKey,
    refusesUp: false,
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

/**
 * Follows the unit in a header's comment only if the boxes were drawn for it: the mesh then fills them, and in meters
 * it does not. Otherwise the scenario's other numbers were written for the mesh in meters.
 */
function inUnitOfBoxes(
  mesh: LoadedMesh,
  file: string,
  entry: PlacedFile,
  boxes: readonly OrientedBox[],
  warn: Warn,
): LoadedMesh {
  const { statedUnit } = mesh;
  if (!statedUnit || statedUnit.meters === 1 || statesUnits(entry)) return mesh;
  const site = boundsOf(boxes.flatMap(boxCorners));
  const longest = ({ min, max }: Bounds): number => Math.max(...subtract(max, min));
  const mismatch = (metersPerUnit: number): number => {
    const placement = placementOf(entry, { ...frameOf(entry, mesh), metersPerUnit });
    return Math.abs(Math.log2(longest(placedBounds(mesh.coordinates, placement)) / longest(site)));
  };
  if (mismatch(statedUnit.meters) < Math.min(1, mismatch(1))) return inStatedUnit(mesh, file, asKey, warn);
  warn(
    `${file} says that it is in ${statedUnit.name}, but the boxes do not bear that out. It was read in metres: give "units".`,
  );
  return mesh;
}

async function readPointsOn(
  triangles: Float32Array,
  file: string,
  entry: PointsFile,
  warn: Warn,
): Promise<InterestPoints> {
  const read = await readPointFile(file, warn);
  const placement = placementOf(entry, frameOf(entry));
  const inMeters = statesUnits(entry) ? read : inUnit(read, 1);
  let points = placePoints(inMeters, placement);
  if (inMeters !== read) {
    const asWritten = placePoints(read, placement);
    const [stated, plain] = [points, asWritten].map((each) => pointsNear(each, triangles, SNAP_M).length);
    if (plain > 0 && plain >= stated) {
      warn(`${file} states another unit, but its points lie on the mesh in metres, and were read so. Give "units".`);
      points = asWritten;
    }
  }
  return entry.snap ? snappedToMesh(points, triangles, file, warn) : points;
}

export async function readAssets(
  { meshes, points, boxes }: ScenarioSettings,
  path: string,
  base: Scene | undefined,
  warn: Warn,
): Promise<Assets> {
  const union = new MeshMerger(`${path}: meshes`);
  const regions = boxes?.map((box, i) => boxOf(box, `${path}: boxes[${i}]`)) ?? base?.boxes ?? [];
  for (const [i, entry] of (meshes ?? []).map(placed).entries()) {
    const file = pathBeside(path, entry.file);
    const mesh = await naming(`${path}: meshes[${i}]`, async () => {
      const read = inUnitOfBoxes(await readMesh(file, { warn }), file, entry, regions, warn);
      checkFrame(read, file, entry, regions, warn);
      return read;
    });
    union.add(mesh.coordinates, placementOf(entry, frameOf(entry, mesh)));
  }
  const triangles = meshes && union.triangles();
  if (points === undefined || (typeof points === 'object' && 'count' in points)) return { triangles };
  const [entry, structure] = [placed(points), triangles ?? base?.triangles ?? new Float32Array()];
  checkExtent({ triangles: structure, boxes: [] }, path);
  const read = (): Promise<InterestPoints> => readPointsOn(structure, pathBeside(path, entry.file), entry, warn);
  return { triangles, points: await naming(`${path}: points`, read) };
}

/** Prefixes an error in a file with the scenario field that names the file. */
export async function naming<Result>(where: string, read: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${where}: ${error.message}`, { cause: error }) : error;
  }
}
