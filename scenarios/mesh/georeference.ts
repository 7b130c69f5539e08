import { mat4 } from 'gl-matrix';
import type { Matrix4 } from 'three';
import type { Bounds } from '../../src/core/box.js';
import { add, length, scale, subtract, ZERO, type Vec3 } from '../../src/core/vector.js';
import { frameMatrix, type UnitsAndUpAxis } from './frame.js';
import { boundsOfFlat, identityMatrix, placedBounds } from './transform.js';
import type { Coordinates, LoadedMesh } from './triangle-list.js';
import { hasFloorAt, HIGHEST_GROUND_M } from './up-axis.js';

/** The WGS 84 ellipsoid: its equatorial radius, and its squared eccentricity. */
const EQUATOR_M = 6_378_137;
const ECCENTRICITY_2 = 6.694_379_990_14e-3;
/** The ground lies between these distances from the Earth's center. */
const SURFACE_M = { least: 6_350_000, most: 6_390_000 };
const LARGEST_EASTING_M = 1_000_000;
/** About 5 km. */
const WIDEST_SITE_DEG = 0.05;
/** No structure is this many times taller than wide. In degrees, a site 3 km across and 10 m high is. */
const MOST_SLENDER = 300;
/** A fifth of the distance at which a point still counts as on a surface. */
const COARSE_STEP_M = 0.005;

/** The middle of some bounds. */
export const centerOf = ({ min, max }: Bounds): Vec3 => scale(add(min, max), 0.5);

/** A sentence that says so, if two of a model's axes seem to be a longitude and a latitude. */
export function degreesFault(bounds: Bounds, path: string): string | undefined {
  const [size, center] = [subtract(bounds.max, bounds.min), centerOf(bounds)];
  const up = size.indexOf(Math.max(...size));
  const level = [0, 1, 2].filter((axis) => axis !== up);
  const width = Math.max(...level.map((axis) => size[axis]));
  const [near, far] = level.map((axis) => Math.abs(center[axis])).sort((a, b) => a - b);
  if (width > WIDEST_SITE_DEG || size[up] < MOST_SLENDER * width || near > 90 || far > 360 || far <= 2 * width)
    return undefined;
  const ranges = level.map(
    (axis) => `${'xyz'[axis]} spans ${+size[axis].toPrecision(2)} at ${+center[axis].toFixed(4)}`,
  );
  return (
    `${path} seems to be in degrees of longitude and latitude: ${ranges.join(', and ')}. ` +
    'Export it in a projected or local system in metres, such as UTM.'
  );
}

/** Whether a position in meters is Earth-centered (ECEF), and not a map position that happens to be as far out. */
function isEarthCentered(position: Vec3): boolean {
  const [x, y, z] = position.map(Math.abs);
  // A map position has a height as its z, or as its y if it is y-up.
  const isOnMap = z < HIGHEST_GROUND_M || (y < HIGHEST_GROUND_M && x < LARGEST_EASTING_M);
  return !isOnMap && length(position) > SURFACE_M.least && length(position) < SURFACE_M.most;
}

/** If a model is Earth-centered: the transform from its file's frame to ECEF, and its center there. */
export function earthCenteredFrame(
  mesh: LoadedMesh,
  frame: UnitsAndUpAxis,
): { toEcef: Matrix4; center: Vec3 } | undefined {
  const { coordinates, origin = ZERO } = mesh;
  const bounds = boundsOfFlat(coordinates);
  if (length(origin) + frame.metersPerUnit * length(centerOf(bounds)) < SURFACE_M.least) return undefined;
  // A tile with a floor at zero is in local axes, wherever its origin is said to be.
  if (mesh.origin && ([1, 2] as const).some((axis) => isFloored(coordinates, bounds, axis))) return undefined;
  // A y-up format may hold ECEF turned or as it is. The right reading puts the model nearer to sea level.
  const readings = [frame, { ...frame, up: 'z' } as const].map((reading) => {
    const toEcef = frameMatrix(reading).setPosition(...origin);
    return { toEcef, center: centerOf(placedBounds(coordinates, toEcef)) };
  });
  if (!readings.some(({ center }) => isEarthCentered(center))) return undefined;
  const [statedM, plainM] = readings.map(({ center }) => Math.abs(geodeticOf(center).heightM));
  return readings[Number(!mesh.origin && plainM < statedM)];
}

const isFloored = (mesh: Coordinates, bounds: Bounds, axis: 1 | 2): boolean =>
  Math.abs(bounds.min[axis]) < COARSE_STEP_M && hasFloorAt(mesh, bounds, axis, 0);

/** A position over the WGS 84 ellipsoid. */
export interface Geodetic {
  readonly latitudeRad: number;
  readonly longitudeRad: number;
  readonly heightM: number;
}

/** Of an ECEF position near the ground, where the iteration gains two digits a round. */
export function geodeticOf([x, y, z]: Vec3): Geodetic {
  const fromAxisM = Math.hypot(x, y);
  const flattening = (latitudeRad: number): number => Math.sqrt(1 - ECCENTRICITY_2 * Math.sin(latitudeRad) ** 2);
  let latitudeRad = Math.atan2(z, fromAxisM);
  for (let round = 0; round < 6; round++) {
    const offsetM = (ECCENTRICITY_2 * EQUATOR_M * Math.sin(latitudeRad)) / flattening(latitudeRad);
    latitudeRad = Math.atan2(z + offsetM, fromAxisM);
  }
  const heightM = fromAxisM * Math.cos(latitudeRad) + z * Math.sin(latitudeRad) - EQUATOR_M * flattening(latitudeRad);
  return { latitudeRad, longitudeRad: Math.atan2(y, x), heightM };
}

/** From ECEF to east, north and up about a position, with z as the height above the ellipsoid. */
export function eastNorthUp(position: Vec3): mat4 {
  const { latitudeRad, longitudeRad, heightM } = geodeticOf(position);
  const matrix = mat4.fromTranslation(identityMatrix(), [0, 0, heightM]);
  mat4.rotateX(matrix, matrix, latitudeRad - Math.PI / 2);
  mat4.rotateZ(matrix, matrix, -longitudeRad - Math.PI / 2);
  return mat4.translate(matrix, matrix, scale(position, -1));
}

/** The step in meters to which 32-bit numbers have rounded a model far from its origin, if that is coarse. */
export function float32StepM(mesh: Coordinates, { min, max }: Bounds, metersPerUnit: number): number | undefined {
  const steps = [0, 1, 2].map((axis) => 2 ** (Math.floor(Math.log2(Math.max(-min[axis], max[axis]))) - 23));
  const isCoarse = steps.map((step) => step * metersPerUnit > COARSE_STEP_M);
  if (!isCoarse.includes(true)) return undefined;
  // A model that passed through a 32-bit program shows it in any format. Whole numbers alone may be meant.
  const isRounded = mesh.every(
    (value, i) => !isCoarse[i % 3] || Math.abs(Math.fround(value) - value) <= 1e-3 * steps[i % 3],
  );
  const mayBeExact = mesh instanceof Float64Array && mesh.every(Number.isInteger);
  return isRounded && !mayBeExact ? Math.max(...steps) * metersPerUnit : undefined;
}
