import type { Scene } from '../../src/mission/scene.js';
import { placesNear } from './scans.js';

/** The scene's fleet, repeated as need be, in the air near the structure. */
export function withFleet(scene: Scene, drones: number): Scene {
  const fleet = placesNear(scene.triangles, drones).map((start, i) => ({
    ...scene.fleet[i % scene.fleet.length],
    name: `drone${i}`,
    start,
  }));
  return { ...scene, fleet };
}
