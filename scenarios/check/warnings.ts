import { addScaled, length, normalize, vectorAt } from '../../src/core/vector.js';
import { geometryOf, GROUND_BAND_M } from '../../src/geometry/geometry.js';
import type { Scene } from '../../src/mission/scene.js';
import { SURFACE_TOLERANCE_M } from '../../src/scoring/capture.js';
import { formatCount } from '../../files/limits.js';
import { SNAP_M } from '../points/surface.js';
import { countInsideBoxes } from './faults.js';
import { isEnclosed, touchesStructure } from './starts.js';

/** How far each point that has no surface under it is from one, or Infinity if it is too far to be put on it. */
function gapsToSurfaceM({ triangles, points }: Scene): number[] {
  const geometry = geometryOf(triangles);
  const gapsM: number[] = [];
  for (let i = 0; i < points.positions.length / 3; i++) {
    const point = vectorAt(points.positions, i);
    if (geometry.distanceToSurface(point, SURFACE_TOLERANCE_M) < Infinity) continue;
    // That query leaves out the ground and what lies on it, which a ray does meet.
    const normal = normalize(vectorAt(points.normals, i));
    const low = point[2] <= GROUND_BAND_M + SURFACE_TOLERANCE_M && length(normal) > 0;
    if (
      !low ||
      geometry.segmentClear(
        addScaled(point, normal, SURFACE_TOLERANCE_M),
        addScaled(point, normal, -SURFACE_TOLERANCE_M),
      )
    )
      gapsM.push(geometry.distanceToSurface(point, SNAP_M));
  }
  return gapsM;
}

/** A scene, and what its user should know about it. */
export interface SceneWithWarnings {
  /** Ready for `makeEnv` or `saveScene`. */
  readonly scene: Scene;
  /** Sentences to show to the user. None of them stops the scene from being flown. */
  readonly warnings: readonly string[];
}

/** What is legal in a scene, but may not be meant. */
export function warningsOf(scene: Scene): string[] {
  const { triangles, points, fleet, station } = scene;
  const total = points.positions.length / 3;
  const some = (count: number, fault: string): string[] =>
    count > 0 ? [`${formatCount(count)} of ${formatCount(total)} points ${fault}`] : [];
  const gapsM = gapsToSurfaceM(scene);
  let [zeroNormals, buried] = [0, 0];
  for (let i = 0; i < total; i++) if (points.positions[3 * i + 2] < -GROUND_BAND_M) buried++;
  for (let i = 0; i < total; i++) if (length(vectorAt(points.normals, i)) === 0) zeroNormals++;
  const nodes = [{ name: station.name, start: station.position }, ...fleet];
  const shutIn = nodes.filter(({ start }) => isEnclosed(triangles, start));
  const cramped = fleet.filter(({ start, flight }) => touchesStructure(geometryOf(triangles), start, flight.radiusM));
  const those = (found: readonly { name: string }[], fault: string): string[] =>
    found.length > 0 ? [`These start ${fault}: ${found.map(({ name }) => name).join(', ')}.`] : [];
  return [
    ...some(gapsM.length, 'have no surface under them, so they cannot be seen. They keep their indices.'),
    ...some(
      gapsM.filter(Number.isFinite).length,
      `miss the mesh by under ${SNAP_M} m. In a scenario file, "snap" puts them on it.`,
    ),
    ...some(buried, 'lie under the ground at z = 0, so they cannot be seen.'),
    ...some(total - countInsideBoxes(scene), 'lie outside every box. They still count.'),
    ...some(zeroNormals, 'have a zero normal, so they cannot score.'),
    ...those(shutIn, 'in a closed space'),
    ...those(cramped, 'within their own radius of a structure'),
    ...(fleet.some(({ lidar }) => lidar) ? [] : ['No drone has a LiDAR, so the fleet cannot sense obstacles.']),
  ];
}
