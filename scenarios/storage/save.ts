import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { DEFAULT_RULES } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';
import { DEFAULT_CAMERA, defaultDrone } from '../../src/protocol/defaults.js';
import type { CameraSpec, DroneSpec } from '../../src/protocol/specs.js';
import { checkScene } from '../check/faults.js';
import { startsIndoors } from '../check/starts.js';
import { lockFolder } from '../../files/lock.js';
import { parseWith } from '../../files/validate.js';
import { formatJson } from '../../files/write.js';
import { encodeStl } from '../mesh/stl.js';
import { encodePcd } from '../points/pcd.js';
import { SCENARIO_VERSION, scenarioSchema } from '../schema/scenario.js';
import { replaceFiles } from './replace.js';

export const SAVED_FILES = ['structure.stl', 'points.pcd', 'scenario.json'];
const [MESH_FILE, POINTS_FILE, SCENARIO_FILE] = SAVED_FILES;

/** What `saveScene` takes besides the scene and the folder. */
export interface SaveOptions {
  /** Replace files that are there already and differ. */
  readonly force?: boolean;
  /** A note for the file's readers. */
  readonly description?: string;
  /** Further files for the folder, by name, which are written on the same terms. */
  readonly extraFiles?: Readonly<Record<string, Uint8Array>>;
}

/** Rounded, so that an angle that was given in degrees is written as it was given. */
export const degreesOf = (angleRad: number): number => Math.round((1e9 * 180 * angleRad) / Math.PI) / 1e9;

/**
 * Writes a scene as a self-contained folder, which `loadScenario` reads back. A scenario that is there is replaced
 * whole or not at all, and the folder's other files stay.
 *
 * @param scene The scene to write.
 * @param folder Is made if need be.
 * @returns The path of its scenario file.
 */
export function saveScene(scene: Scene, folder: string, options: SaveOptions = {}): string {
  const unlock = lockFolder(folder);
  try {
    return saveInLockedFolder(scene, folder, options);
  } finally {
    unlock();
  }
}

/** `saveScene`, for a caller that holds the folder's lock. */
export function saveInLockedFolder(
  scene: Scene,
  folder: string,
  { force = false, description, extraFiles = {} }: SaveOptions,
): string {
  const path = join(folder, SCENARIO_FILE);
  // What is written must load again.
  checkScene(scene, path, true);
  const indoors = startsIndoors(scene) || undefined;
  const textFor = (assetPrefix: string): string =>
    formatJson({ ...documentOf(scene, assetPrefix, description), indoors });
  parseWith(scenarioSchema, JSON.parse(textFor('')), path);
  const assets = {
    ...(scene.triangles.length > 0 && { [MESH_FILE]: encodeStl(scene.triangles) }),
    [POINTS_FILE]: encodePcd(scene.points),
    ...extraFiles,
  };
  replaceFiles(folder, { name: SCENARIO_FILE, textFor }, assets, force);
  return path;
}

/** The keys whose values differ from the defaults, or undefined if none does. */
function changes<Spec extends object>(spec: Spec, defaults: Spec): Partial<Spec> | undefined {
  const changed = Object.entries(spec).filter(([key, value]) => !isDeepStrictEqual(value, defaults[key as keyof Spec]));
  return changed.length > 0 ? (Object.fromEntries(changed) as Partial<Spec>) : undefined;
}

function documentOf(scene: Scene, assetPrefix: string, description?: string): object {
  const { name, triangles, boxes, station, fleet, budgetS, rules } = scene;
  const { camera } = fleet[0];
  return {
    version: SCENARIO_VERSION,
    name,
    description,
    meshes: triangles.length > 0 ? [{ file: assetPrefix + MESH_FILE, units: 'm', up: 'z' }] : [],
    points: assetPrefix + POINTS_FILE,
    budgetS,
    station,
    drones: { camera: { ...changes(camera, DEFAULT_CAMERA), desiredMmPerPixel: camera.desiredMmPerPixel } },
    fleet: fleet.map((drone) => droneDocument(drone, camera)),
    boxes,
    rules: changes(rules, DEFAULT_RULES),
  };
}

function droneDocument(drone: DroneSpec, sharedCamera: CameraSpec): object {
  const { name, role, start, antennaOffsetM } = drone;
  const standard = defaultDrone(name, role, start);
  return {
    name,
    role,
    start,
    startYawDeg: degreesOf(drone.startYawRad) || undefined,
    antennaOffsetM: antennaOffsetM === standard.antennaOffsetM ? undefined : antennaOffsetM,
    flight: changes(drone.flight, standard.flight),
    camera: changes(drone.camera, sharedCamera),
    lidar: drone.lidar && standard.lidar ? changes(drone.lidar, standard.lidar) : undefined,
  };
}
