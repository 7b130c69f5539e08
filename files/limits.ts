import { InputError } from '../src/core/errors.js';

const MIB = 2 ** 20;

/** The most that is read or simulated. Each is far above real use, and is checked before memory is taken for it. */
export const LIMITS = {
  triangles: 5_000_000,
  points: 1_000_000,
  meshes: 10_000,
  boxes: 1000,
  drones: 32,
  /** Of the axis-aligned bounds of the boxes, the starts and the station. */
  mapVolumeM3: 1e9,
  /** From the origin, along each axis. Further out, 32-bit coordinates are coarser than 1 mm. */
  coordinateM: 10_000,
  budgetS: 86_400,
  /** With more, all test seeds would share one scene. */
  episodesPerScene: 100_000,
  /** Below the longest string that Node can hold. */
  fileBytes: 500 * MIB,
  /** Scenarios, configs, launch files and worlds. */
  configBytes: 4 * MIB,
  /** Of lists, objects and XML elements, and of files that include files. */
  nesting: 64,
  /** Of launch files in one mission, and of models in one world. */
  includes: 100_000,
} as const;

export const formatCount = (count: number): string => Math.round(count).toLocaleString('en-US');

const CURES = {
  triangles: 'Decimate the model.',
  points: 'Thin the points.',
} as const;

export function checkCount(what: keyof typeof CURES, count: number, where: string): void {
  if (count <= LIMITS[what]) return;
  throw new InputError(
    `${where}: ${formatCount(count)} ${what} are over the limit of ${formatCount(LIMITS[what])}. ${CURES[what]}`,
  );
}
