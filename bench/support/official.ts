import { existsSync } from 'node:fs';
import { importWorkspace } from '../../scenarios/caric/import.js';
import { InputError } from '../../src/core/errors.js';
import type { Scene } from '../../src/mission/scene.js';
import { DATA_HINT, dataPath } from './data.js';
import { BEAMS, LIDAR_RANGE_M, lidarScans, placesNear } from './scans.js';
import { stockCaster } from './stock.js';
import { typicalCpuSeconds } from './timing.js';

const WORKSPACE = dataPath('caric-cdc2023');

const scenes = new Map<string, Scene>();

/** An official scene, with whichever of its meshes are there. */
export async function officialScene(name: 'mbs' | 'crane'): Promise<Scene> {
  if (!existsSync(WORKSPACE))
    throw new InputError(`This benchmark needs the official CARIC workspace at ${WORKSPACE}: ${DATA_HINT}.`);
  const scene =
    scenes.get(name) ??
    (await importWorkspace(WORKSPACE, { scene: name, skipMissingMeshes: true, physics: 'ideal' })).scene;
  scenes.set(name, scene);
  return scene;
}

let castStockRays: (() => void) | undefined;
const SCANS = 40;
const AZIMUTHS = 44;

/**
 * The unit of the benchmarks' costs: the CPU time of one `raycastFirst`, on LiDAR scans of the official `mbs`.
 * Each call measures afresh, so make it next to whatever it is compared with.
 */
export async function stockRaySeconds(): Promise<number> {
  if (!castStockRays) {
    const { triangles } = await officialScene('mbs');
    const cast = stockCaster(triangles);
    const scans = lidarScans(placesNear(triangles, SCANS), AZIMUTHS);
    const ranges = new Float32Array(BEAMS * AZIMUTHS);
    castStockRays = () => scans.forEach((scan) => cast(scan, LIDAR_RANGE_M, ranges));
  }
  return typicalCpuSeconds(castStockRays) / (SCANS * BEAMS * AZIMUTHS);
}
