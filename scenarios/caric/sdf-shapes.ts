import {
  BoxGeometry,
  CapsuleGeometry,
  CylinderGeometry,
  PlaneGeometry,
  Quaternion,
  SphereGeometry,
  Vector3,
  type BufferGeometry,
  type Matrix4,
} from 'three';
import { InputError } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';
import { transformed } from '../mesh/transform.js';
import { numbersIn } from './sdf-values.js';
import type { XmlElement } from '../files/xml.js';

/** Facets stay this near the true surface, well within the 2.5 cm at which an interest point counts as on it. */
const SAGITTA_M = 0.005;
const SEGMENTS = { least: 16, most: 256 };

const segmentsFor = (radiusM: number): number =>
  Math.min(SEGMENTS.most, Math.max(SEGMENTS.least, 4 * Math.ceil((Math.PI / 4) * Math.sqrt(radiusM / SAGITTA_M))));

/** The triangles of an SDF primitive in its own frame. None for the ground plane, which every scene has already. */
export function primitiveTriangles(shape: XmlElement, placement: Matrix4, where: string): Float32Array {
  const triangles = (geometryOf(shape, where)?.toNonIndexed().getAttribute('position').array ?? []) as Float32Array;
  const isGround =
    shape.tag === 'plane' &&
    transformed(triangles, placement).every((value, i) => i % 3 < 2 || Math.abs(value) <= GROUND_BAND_M);
  return isGround ? new Float32Array() : Float32Array.from(triangles);
}

function geometryOf(shape: XmlElement, where: string): BufferGeometry | undefined {
  const one = (tag: string, fallback: number): number => numbersIn(shape, tag, [fallback], where)[0];
  const three = (tag: string, fallback: Vec3): Vec3 => numbersIn(shape, tag, fallback, where);
  const ball = (radii: Vec3): BufferGeometry => {
    const segments = segmentsFor(Math.max(...radii));
    return new SphereGeometry(1, segments, segments / 2).scale(...radii);
  };
  // three's round shapes run along y, and SDF's along z.
  const upright = (geometry: BufferGeometry): BufferGeometry => geometry.rotateX(Math.PI / 2);
  const radius = Math.abs(one('radius', shape.tag === 'capsule' ? 0.5 : 1));
  const segments = segmentsFor(radius);
  switch (shape.tag) {
    case 'empty':
      return undefined;
    case 'box':
      return new BoxGeometry(...three('size', [1, 1, 1]));
    case 'sphere':
      return ball([radius, radius, radius]);
    case 'ellipsoid':
      return ball(three('radii', [1, 1, 1]));
    case 'cylinder':
      return upright(new CylinderGeometry(radius, radius, one('length', 1), segments));
    case 'capsule':
      return upright(new CapsuleGeometry(radius, one('length', 1), segments / 4, segments));
    case 'plane': {
      const normal = new Vector3(...three('normal', [0, 0, 1])).normalize();
      const turn = new Quaternion().setFromUnitVectors(new Vector3(0, 0, 1), normal);
      return new PlaneGeometry(...numbersIn(shape, 'size', [1, 1], where)).applyQuaternion(turn);
    }
    default:
      throw new InputError(`${where}: <${shape.tag}> geometry cannot be read. Replace it with a mesh.`);
  }
}
