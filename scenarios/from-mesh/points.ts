import type { Matrix4 } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import type { Warn } from '../../files/wording.js';
import { frameMatrix, frameOf } from '../mesh/frame.js';
import type { LoadedMesh } from '../mesh/triangle-list.js';
import { inUnit, placePoints, readPointFile } from '../points/read.js';
import { pointsNear, SNAP_M, snappedToMesh, withMeshNormals } from '../points/surface.js';
import type { PlacementOptions } from './placement.js';

/** A model as it was read, and as it was placed. */
export interface PlacedModel {
  readonly mesh: LoadedMesh;
  readonly triangles: Float32Array;
  readonly placement: Matrix4;
}

/** A user's points, on the model. They are in the model's frame, except for what their file says of itself. */
export async function pointsOnModel(
  path: string,
  { mesh, triangles, placement }: PlacedModel,
  options: PlacementOptions,
  warn: Warn,
): Promise<InterestPoints> {
  const file = await readPointFile(path, warn);
  const frame = frameOf(options, mesh);
  const converted = inUnit(file, frame.metersPerUnit);
  const fit = (points: InterestPoints): number => pointsNear(points, triangles, SNAP_M).length;
  let points = placePoints(converted, placement);
  if (converted !== file) {
    const { name } = file.units?.find(({ meters }) => meters !== frame.metersPerUnit) ?? {};
    const asWritten = fit(placePoints(file, placement));
    // A scale may stand for the model's unit. Converted as well, the points would shrink into one corner of it.
    const mayBeTwice = options.scale !== undefined && options.units === undefined && asWritten > 0;
    if (asWritten > fit(points) || mayBeTwice) {
      throw new InputError(
        `${path} says that it is in ${name}, and its numbers fit the model's as they are. ` +
          "Give the model's unit with --units, or correct the header.",
      );
    }
    warn(`${path} was read in ${name}, as its header says.`);
  }
  if (file.isSurvey && frame.up !== 'z') {
    const unturned = placement.clone().multiply(frameMatrix({ metersPerUnit: 1, up: frame.up }).transpose());
    const upright = placePoints(converted, unturned);
    if (fit(upright) >= fit(points)) points = upright;
  }
  return snappedToMesh(withMeshNormals(points, triangles, path, { warn }), triangles, path, warn);
}
