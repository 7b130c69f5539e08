import { Matrix4 } from 'three';
import type { Bounds } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import { subtract, length, type Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';
import { formatPoint } from '../check/faults.js';
import type { Warn } from '../../files/wording.js';
import { checkUnitsAndUpAxis, frameMatrix, frameOf } from '../mesh/frame.js';
import {
  centerOf,
  degreesFault,
  earthCenteredFrame,
  eastNorthUp,
  float32StepM,
  geodeticOf,
} from '../mesh/georeference.js';
import { boundsOfFlat, placedBounds, transformed, areaVector, filterTriangles } from '../mesh/transform.js';
import type { LoadedMesh, Coordinates } from '../mesh/triangle-list.js';
import type { ModelFrame } from '../../files/units.js';
import { formatCount } from '../../files/limits.js';
import { degreesOf } from '../storage/save.js';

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

export const asFlag = (key: string, value: string): string => `--${key} ${value}`;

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
  const inDegrees = degreesFault(fileBounds, path);
  if (inDegrees) throw new InputError(inDegrees);
  const earth = earthCenteredFrame(mesh, frame);
  const settled = { units: (options.units ?? options.scale) !== undefined, up: (options.up ?? earth) !== undefined };
  checkUnitsAndUpAxis(mesh, path, { settled, spell: asFlag, refusesUp: true, warn });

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

const BINS = 1024;
/** A fragment very far out hides nearer ones in one bin, so the search is repeated on what is left. */
const ROUNDS = 3;
/** The most area that a stray fragment has, and the least gap to it, as shares of those of the rest. */
const UNDERNEATH = { area: 0.02, gap: 0.02 };
/** Small pieces beside or above a structure, such as posts, are often part of the model. */
const ELSEWHERE = { area: 0.002, gap: 1 };

/** Triangles that overlap or touch along an axis. */
interface TriangleSpan {
  low: number;
  high: number;
  area: number;
}

/**
 * A mesh without the specks that photogrammetry leaves under it or far from it. They would otherwise decide where its
 * ground and its middle are. `up` is the index of the up axis.
 */
export function withoutStrayFragments(mesh: Coordinates, up: number): Coordinates {
  let kept = mesh;
  for (let round = 0; round < ROUNDS; round++) {
    const before = kept;
    for (const axis of [0, 1, 2]) kept = trimAlong(kept, axis, axis === up);
    if (kept === before) break;
  }
  return kept;
}

function trimAlong(mesh: Coordinates, axis: number, isUp: boolean): Coordinates {
  const clusters = clustersAlong(mesh, axis);
  if (clusters.length < 2) return mesh;
  const total = clusters.reduce((sum, { area }) => sum + area, 0);
  /** How many clusters at the start of a list are small enough, all together, to be stray. */
  const smallAtStart = (list: TriangleSpan[], share: number): number => {
    let area = 0;
    return list.findIndex((cluster) => (area += cluster.area) > share * total);
  };
  const reversed = clusters.toReversed();
  const [first, last] = [smallAtStart(clusters, ELSEWHERE.area), smallAtStart(reversed, ELSEWHERE.area)];
  const lowest = isUp ? smallAtStart(clusters, UNDERNEATH.area) : 0;
  if (Math.max(first, last, lowest) <= 0) return mesh;
  const between = (low: number, high: number): Coordinates =>
    filterTriangles(mesh, (triangle) => mesh[9 * triangle + axis] >= low && mesh[9 * triangle + axis] <= high);
  const body = boundsOfFlat(between(clusters[Math.max(first, lowest)].low, reversed[last].high));
  const size = subtract(body.max, body.min);
  const farGap = ELSEWHERE.gap * Math.max(...size);

  let [low, high] = [clusters[0].low, reversed[0].high];
  for (let i = 1; i <= Math.max(first, lowest); i++) {
    if (clusters[i].low - clusters[i - 1].high > (isUp ? UNDERNEATH.gap * size[axis] : farGap)) low = clusters[i].low;
  }
  for (let i = 1; i <= last; i++) if (reversed[i - 1].low - reversed[i].high > farGap) high = reversed[i].high;
  return low === clusters[0].low && high === reversed[0].high ? mesh : between(low, high);
}

/** In rising order. */
function clustersAlong(mesh: Coordinates, axis: number): TriangleSpan[] {
  const { min, max } = boundsOfFlat(mesh);
  const binsPerUnit = (BINS - 1) / (max[axis] - min[axis] || 1);
  const bins = Array.from({ length: BINS }, (): TriangleSpan => ({ low: Infinity, high: -Infinity, area: 0 }));
  for (let at = axis; at < mesh.length; at += 9) {
    const low = Math.min(mesh[at], mesh[at + 3], mesh[at + 6]);
    const bin = bins[Math.floor((low - min[axis]) * binsPerUnit) || 0];
    bin.low = Math.min(bin.low, low);
    bin.high = Math.max(bin.high, mesh[at], mesh[at + 3], mesh[at + 6]);
    bin.area += length(areaVector(mesh, (at - axis) / 9));
  }
  const clusters: TriangleSpan[] = [];
  for (const bin of bins.filter(({ low }) => low < Infinity)) {
    const open = clusters.at(-1);
    if (!open || bin.low > open.high) clusters.push(bin);
    else Object.assign(open, { high: Math.max(open.high, bin.high), area: open.area + bin.area });
  }
  return clusters;
}
