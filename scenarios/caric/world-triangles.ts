import { Matrix4 } from 'three';
import { scale, vectorAt } from '../../src/core/vector.js';
import { Geometry, GROUND_BAND_M } from '../../src/geometry/geometry.js';
import { SURFACE_TOLERANCE_M } from '../../src/scoring/capture.js';
import { quote, type Warn } from '../../files/wording.js';
import { checkCount } from '../../files/limits.js';
import { frameMatrix, frameOf } from '../mesh/frame.js';
import { centerOf } from '../mesh/georeference.js';
import { readMesh } from '../mesh/read.js';
import { boundsOfFlat, MeshMerger, placedBounds } from '../mesh/transform.js';
import type { LoadedMesh } from '../mesh/triangle-list.js';
import type { CollisionShape, SdfWorld } from './world.js';

/** A loose model that starts higher than this would be seen to fall. */
const DROP_M = 0.1;

/** The triangles of a world's collision shapes. `positions` are the mission's interest points. */
export async function worldTriangles(
  { shapes, groundM }: SdfWorld,
  positions: Float32Array,
  where: string,
  warn: Warn,
): Promise<Float32Array> {
  const meshes = await readMeshes(shapes, where, warn);
  const users = new Map<LoadedMesh, CollisionShape[]>([...meshes.values()].map((mesh) => [mesh, []]));
  for (const [shape, mesh] of meshes) users.get(mesh)?.push(shape);
  const upAxes = new Map([...users].map(([mesh, its]) => [mesh, upAxisOf(mesh, its, positions, warn)]));
  const union = new MeshMerger(where);
  const lowestM = new Map<string, number>();
  for (const [shape, mesh] of meshes) {
    const placement = placementOf(mesh, shape, upAxes.get(mesh) ?? 'z');
    union.add(mesh.coordinates, placement);
    if (shape.looseModel === undefined) continue;
    const lowM = placedBounds(mesh.coordinates, placement).min[2];
    lowestM.set(shape.looseModel, Math.min(lowM, lowestM.get(shape.looseModel) ?? Infinity));
  }
  const raised = [...lowestM].filter(([, lowM]) => lowM > (groundM ?? 0) + DROP_M).map(([name]) => quote(name));
  if (raised.length > 0) {
    warn(
      `These models are above the ground and not <static>, so Gazebo may drop them. Here they stay: ${raised.join(', ')}.`,
    );
  }
  return union.triangles();
}

/** The mesh of each shape. A file is read once. Too many triangles are refused before the rest are opened. */
async function readMeshes(
  shapes: readonly CollisionShape[],
  where: string,
  warn: Warn,
): Promise<Map<CollisionShape, LoadedMesh>> {
  const read = new Map<string | Float32Array, LoadedMesh>();
  const meshes = new Map<CollisionShape, LoadedMesh>();
  let triangles = 0;
  for (const shape of shapes) {
    const { source, submesh } = shape;
    const key = typeof source === 'string' ? `${source}\n${submesh?.name}` : source;
    const mesh =
      read.get(key) ??
      (typeof source === 'string' ? await readMesh(source, { warn, submesh: submesh?.name }) : { coordinates: source });
    read.set(key, mesh);
    meshes.set(shape, mesh);
    checkCount('triangles', (triangles += mesh.coordinates.length / 9), where);
  }
  return meshes;
}

function placementOf(mesh: LoadedMesh, { placement, submesh }: CollisionShape, up: 'x' | 'y' | 'z'): Matrix4 {
  if (mesh.metersPerUnit === undefined && up === 'z' && !submesh?.center) return placement;
  const matrix = placement.clone().multiply(frameMatrix({ ...frameOf({}, mesh), up }));
  if (!submesh?.center) return matrix;
  return matrix.multiply(new Matrix4().makeTranslation(...scale(centerOf(boundsOfFlat(mesh.coordinates)), -1)));
}

/**
 * Gazebo ignores Collada's `<up_axis>`: worlds turn a y-up mesh by its pose, and many a z-up mesh is labeled y-up.
 * So the label is followed only where the interest points show that the mission was made with the mesh upright.
 */
function upAxisOf(
  mesh: LoadedMesh,
  shapes: readonly CollisionShape[],
  positions: Float32Array,
  warn: Warn,
): 'x' | 'y' | 'z' {
  const { up = 'z' } = mesh;
  if (up === 'z') return up;
  const [plain, turned] = (['z', up] as const).map((axis) => {
    const union = new MeshMerger(String(shapes[0].source));
    for (const shape of shapes) union.add(mesh.coordinates, placementOf(mesh, shape, axis));
    const geometry = new Geometry(union.triangles());
    let points = 0;
    for (let i = 0; i < positions.length / 3; i++) {
      if (geometry.distanceToSurface(vectorAt(positions, i), SURFACE_TOLERANCE_M) < Infinity) points++;
    }
    return { points, isSunk: boundsOfFlat(geometry.triangles).min[2] < -GROUND_BAND_M };
  });
  const breaksTie = turned.points > 0 && turned.points === plain.points && plain.isSunk && !turned.isSunk;
  const subject = `${String(shapes[0].source)} declares ${up.toUpperCase()}_UP, which Gazebo ignores`;
  if (turned.points > plain.points || breaksTie) {
    warn(`${subject}. The interest points fit it upright, so it is turned here, and would lie on its side in Gazebo.`);
    return up;
  }
  if (plain.points === 0 || plain.points === turned.points)
    warn(`${subject}, so it is placed by its pose alone here too.`);
  return 'z';
}
