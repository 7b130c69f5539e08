import { Matrix4 } from 'three';
import type { Bounds } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import { subtract, type Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';
import { formatPoint } from '../check/faults.js';
import type { Warn } from '../files/wording.js';
import { formatCount } from '../model/limits.js';
import { checkUnitsAndUpAxis, frameMatrix, frameOf } from '../mesh/frame.js';
import {
  centerOf,
  checkNotDegrees,
  earthCenteredFrame,
  eastNorthUp,
  float32StepM,
  geodeticOf,
} from '../mesh/georeference.js';
import { boundsOfFlat, placedBounds, transformed } from '../mesh/transform.js';
import type { LoadedMesh } from '../mesh/triangle-list.js';
import type { ModelFrame } from '../mesh/units.js';
import { degreesOf } from '../storage/save.js';
import { withoutStrayFragments } from './fragments.js';

/** Smaller than a drone. */
const SHORTEST_M = 0.6;
/** A model that is centred further out than this, as one in survey coordinates is, is brought to the origin. */
const FAR_M = 500;
/** Up to this share of a model's height may be a foundation under z = 0. With more, z = 0 is not its ground. */
const FOUNDATION_SHARE = 0.2;

export interface PlacementOptions extends ModelFrame {
  readonly scale?: number;
  readonly groundM?: number;
  readonly keepFragments?: boolean;
}

/** Stands a model on the ground, in metres with z up. Gives its triangles there, and the transform for its points. */
export function placeModel(
  whole: LoadedMesh,
  path: string,
  options: PlacementOptions,
  warn: Warn,
): { triangles: Float32Array; placement: Matrix4 } {
  const { scale = 1 } = options;
  const frame = frameOf(options, whole);
  const mesh = { ...whole, coordinates: withoutStrayFragments(whole.coordinates, 'xyz'.indexOf(frame.up)) };
  const fileBounds = boundsOfFlat(mesh.coordinates);
  checkNotDegrees(fileBounds, path);
  const earth = earthCenteredFrame(mesh, frame);
  const settled = { units: (options.units ?? options.scale) !== undefined, up: (options.up ?? earth) !== undefined };
  checkUnitsAndUpAxis(mesh, path, { settled, spell: (key, value) => `--${key} ${value}`, warn });

  const strays = (whole.coordinates.length - mesh.coordinates.length) / 9;
  if (strays > 0) {
    const treatment = options.keepFragments
      ? 'They have no say in where it stands.'
      : 'They are left out, unless you give --keep-fragments.';
    warn(`${formatCount(strays)} of the triangles are stray fragments, under the model or far from it. ${treatment}`);
  }
  const stepM = float32StepM(mesh.coordinates, fileBounds, scale * frame.metersPerUnit);
  if (stepM !== undefined) {
    warn(
      `${path} is so far from its origin that 32-bit numbers have rounded it to steps of ${+stepM.toPrecision(2)} m. ` +
        'For full precision, shift it to a local origin before it is exported.',
    );
  }
  const upright = new Matrix4().makeScale(scale, scale, scale);
  if (earth) {
    const { latitudeRad, longitudeRad } = geodeticOf(earth.center);
    const [latitude, longitude] = [latitudeRad, longitudeRad].map((angleRad) => degreesOf(angleRad).toFixed(5));
    warn(
      `${path} is in Earth-centred (ECEF) coordinates, at latitude ${latitude}°, longitude ${longitude}°. ` +
        'Turned it so that x is east, y north and z up.',
    );
    upright.multiply(new Matrix4().fromArray([...eastNorthUp(earth.center)]));
  }
  upright.multiply(earth?.toEcef ?? frameMatrix(frame));
  const shift = shiftToGround(placedBounds(mesh.coordinates, upright), path, options.groundM, warn);
  const placement = new Matrix4().makeTranslation(...shift).multiply(upright);
  return { triangles: transformed((options.keepFragments ? whole : mesh).coordinates, placement), placement };
}

function shiftToGround(bounds: Bounds, path: string, groundM: number | undefined, warn: Warn): Vec3 {
  const longestM = Math.max(...subtract(bounds.max, bounds.min));
  if (longestM < SHORTEST_M) {
    throw new InputError(
      `${path} would be only ${+longestM.toPrecision(2)} m long, which is smaller than a drone. Check --units, or give --scale.`,
    );
  }

  const [x, y] = centerOf(bounds).map(Math.round);
  const far = Math.hypot(x, y) > FAR_M;
  const [lowM, highM] = [bounds.min[2], bounds.max[2]];
  const standsAtZero = lowM <= GROUND_BAND_M && -lowM <= FOUNDATION_SHARE * (highM - lowM);
  const shift: Vec3 = [far ? -x : 0, far ? -y : 0, -(groundM ?? (standsAtZero ? 0 : lowM))];
  if (shift.some((meters) => meters !== 0) && (far || groundM === undefined)) {
    warn(
      `Moved the model by ${formatPoint(shift)} m, to stand near the origin. --ground sets the level of the ground.`,
    );
  }
  if (groundM === undefined && standsAtZero && lowM < -GROUND_BAND_M) {
    warn(`The lowest ${(-lowM).toFixed(2)} m of the model are under the ground at z = 0. --ground sets another level.`);
  }
  return shift;
}
