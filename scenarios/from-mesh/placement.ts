import { Box3, Matrix4, Vector3 } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';
import { formatPoint } from '../check/faults.js';
import { doubtFrame, frameMatrix } from '../mesh/frame.js';
import { isGltf } from '../mesh/read.js';
import { boundsOfFlat } from '../mesh/transform.js';
import type { Coordinates } from '../mesh/triangle-list.js';
import type { ModelFrame } from '../mesh/units.js';

/** Smaller than a drone. */
const SHORTEST_M = 0.6;
/** A model that is centred further out than this, as one in survey coordinates is, is brought to the origin. */
const FAR_M = 500;
/** Up to this share of a model's height may be a foundation under z = 0. With more, z = 0 is not its ground. */
const FOUNDATION_SHARE = 0.2;

export interface PlacementOptions extends ModelFrame {
  readonly scale?: number;
  readonly groundM?: number;
}

/** The transform that stands a model on the ground, in metres with z up, and a warning if that moves it. */
export function placeModel(
  mesh: Coordinates,
  path: string,
  options: PlacementOptions,
): { placement: Matrix4; warnings: string[] } {
  const { units, up, scale = 1, groundM } = options;
  const stated = { units: units !== undefined || options.scale !== undefined, up: up !== undefined };
  doubtFrame(mesh, path, stated, (key, value) => `--${key} ${value}`);
  const frame = new Matrix4()
    .makeScale(scale, scale, scale)
    .multiply(frameMatrix({ units, up: up ?? (isGltf(path) ? 'y' : 'z') }));
  const { min, max } = boundsOfFlat(mesh);
  const bounds = new Box3(new Vector3(...min), new Vector3(...max)).applyMatrix4(frame);
  const longestM = Math.max(...bounds.getSize(new Vector3()));
  if (longestM < SHORTEST_M) {
    throw new InputError(
      `${path} would be only ${+longestM.toPrecision(2)} m long, which is smaller than a drone. Check --units, or give --scale.`,
    );
  }

  const { x, y } = bounds.getCenter(new Vector3()).round();
  const far = Math.hypot(x, y) > FAR_M;
  const [lowM, highM] = [bounds.min.z, bounds.max.z];
  const standsAtZero = lowM <= GROUND_BAND_M && -lowM <= FOUNDATION_SHARE * (highM - lowM);
  const shift: Vec3 = [far ? -x : 0, far ? -y : 0, -(groundM ?? (standsAtZero ? 0 : lowM))];
  const warnings =
    shift.some((metres) => metres !== 0) && (far || groundM === undefined)
      ? [`Moved the model by ${formatPoint(shift)} m, to stand near the origin. --ground sets the level of the ground.`]
      : [];
  if (groundM === undefined && standsAtZero && lowM < -GROUND_BAND_M) {
    warnings.push(
      `The lowest ${(-lowM).toFixed(2)} m of the model are under the ground at z = 0. --ground sets another level.`,
    );
  }
  return { placement: new Matrix4().makeTranslation(...shift).multiply(frame), warnings };
}
