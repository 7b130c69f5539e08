// Lines of sight through the recorded structure.
import { BufferAttribute, DoubleSide, Ray, type BufferGeometry, type Vector3 } from 'three';
import { MeshBVH } from 'three-mesh-bvh';
import type { Recording } from '../../../evaluation/recording/recording.js';
import { geometryFrom } from './scene/element.js';

/** The scorer's tolerance between a point and its surface. */
const SURFACE_TOLERANCE_M = 0.025;

export const meshOf = ({ vertices, triangles }: Recording): BufferGeometry =>
  geometryFrom(vertices).setIndex(new BufferAttribute(Uint32Array.from(triangles), 1));

const trees = new WeakMap<Recording, MeshBVH>();

/** Whether the structure lies between an eye and an interest point. */
export function isHidden(recording: Recording, eye: Vector3, point: Vector3): boolean {
  if (recording.triangles.length === 0) return false;
  let tree = trees.get(recording);
  if (!tree) trees.set(recording, (tree = new MeshBVH(meshOf(recording))));
  const ray = new Ray(eye, point.clone().sub(eye).normalize());
  return tree.raycastFirst(ray, DoubleSide, 0, eye.distanceTo(point) - SURFACE_TOLERANCE_M) !== null;
}
