import { mat4 } from 'gl-matrix';
import {
  Matrix4,
  Quaternion,
  BoxGeometry,
  CapsuleGeometry,
  CylinderGeometry,
  PlaneGeometry,
  SphereGeometry,
  Vector3,
  type BufferGeometry,
} from 'three';
import { InputError } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { radiansOf } from '../assemble/boxes.js';
import { DEEPEST_TREE } from '../../files/depth.js';
import { parseDecimal } from '../../files/numbers.js';
import { quote, suggest } from '../../files/wording.js';
import { child, type XmlElement } from '../../files/xml.js';
import { poseMatrix, identityMatrix } from '../mesh/transform.js';

/** The numbers in a child element. There must be as many as in `fallback`, which stands for an absent or empty one. */
export function numbersIn<Values extends readonly number[]>(
  parent: XmlElement | undefined,
  tag: string,
  fallback: Values,
  where: string,
): Values {
  const text = child(parent, tag)?.text;
  if (!text) return fallback;
  const values = text.split(/\s+/).map(parseDecimal);
  if (values.length === fallback.length && values.every(Number.isFinite)) return values as readonly number[] as Values;
  throw new InputError(`${where}: <${tag}> must hold ${fallback.length} finite numbers, not ${quote(text)}.`);
}

/** An SDFormat boolean. An absent one is false. */
export const isTrue = (text = ''): boolean => /^(true|1)$/i.test(text.trim());

export const scaleIn = (parent: XmlElement | undefined, where: string): Vec3 =>
  numbersIn<Vec3>(parent, 'scale', [1, 1, 1], where);

/** An element's pose in the frame that it is relative to, or undefined if it gives none. */
export function poseIn(element: XmlElement | undefined, where: string): Matrix4 | undefined {
  const pose = child(element, 'pose');
  if (!pose) return undefined;
  const { degrees = '', rotation_format: format } = pose.attributes;
  if (format === 'quat_xyzw') {
    const [x, y, z, ...turn] = numbersIn(element, 'pose', [0, 0, 0, 0, 0, 0, 1], where);
    return new Matrix4().makeRotationFromQuaternion(new Quaternion(...turn).normalize()).setPosition(x, y, z);
  }
  const [x, y, z, roll, pitch, yaw] = numbersIn(element, 'pose', [0, 0, 0, 0, 0, 0], where);
  return poseMatrix([x, y, z], isTrue(degrees) ? radiansOf([roll, pitch, yaw]) : [roll, pitch, yaw]);
}

/** A model in a world or in another model, written in place or included. */
export interface Member {
  readonly name: string;
  /** The file that defines it. */
  readonly path: string;
  readonly model: XmlElement;
  readonly include?: XmlElement;
}

const FRAME_TAGS = ['link', 'joint', 'frame'];

/** SDFormat's pose frame semantics: the named frames of a world or of a model, each placed in that scope's own frame. */
export class SdfFrameResolver {
  private readonly scopes = new Map<Member, SdfFrameResolver>();
  private depth = 0;
  readonly members: readonly Member[];

  /** `membersOf` lists the models directly inside a world or a model. */
  constructor(
    private readonly element: XmlElement,
    path: string,
    readonly where: string,
    private readonly membersOf: (parent: XmlElement, path: string) => Member[],
    private readonly level = 0,
  ) {
    if (level > DEEPEST_TREE) {
      throw new InputError(`${path}: models include one another in a circle, or over ${DEEPEST_TREE} levels deep.`);
    }
    this.members = membersOf(element, path);
  }

  /** The frames inside one of this scope's models. */
  scopeOf(member: Member): SdfFrameResolver {
    let scope = this.scopes.get(member);
    if (!scope) {
      const where = `${this.element.tag === 'world' ? member.path : this.where}: model ${quote(member.name)}`;
      this.scopes.set(
        member,
        (scope = new SdfFrameResolver(member.model, member.path, where, this.membersOf, this.level + 1)),
      );
    }
    return scope;
  }

  /** The pose of one of this scope's models. An include's pose replaces that of the model's own file. */
  memberPose(member: Member): Matrix4 {
    const { model, include } = member;
    const inner = this.scopeOf(member);
    const pose = this.poseOf(include && child(include, 'pose') ? include : model, inner.where);
    const placedBy = child(include, 'placement_frame')?.text || model.attributes.placement_frame;
    if (!placedBy) return pose;
    const inverse = mat4.invert(identityMatrix(), inner.framePose(placedBy, inner.where).elements);
    return pose.multiply(new Matrix4().fromArray([...(inverse ?? identityMatrix())]));
  }

  /** An element's pose in this scope. `fallback` is the frame that it is relative to if it names none. */
  poseOf(element: XmlElement, where: string, fallback = ''): Matrix4 {
    const frame = relativeTo(element) || fallback;
    const own = poseIn(element, where) ?? new Matrix4();
    return this.isOwnFrame(frame) ? own : this.framePose(frame, where).multiply(own);
  }

  private isOwnFrame(name: string): boolean {
    return name === '' || name === (this.element.tag === 'world' ? 'world' : '__model__');
  }

  private framePose(name: string, where: string): Matrix4 {
    if (this.isOwnFrame(name)) return new Matrix4();
    if (++this.depth > DEEPEST_TREE) {
      throw new InputError(`${where}: poses are relative to one another in a circle, through ${quote(name)}.`);
    }
    const pose = this.lookUp(name, where);
    this.depth--;
    return pose;
  }

  private lookUp(name: string, where: string): Matrix4 {
    const frames = this.element.children.filter(({ tag }) => FRAME_TAGS.includes(tag));
    const frame = frames.find(({ attributes }) => attributes.name === name);
    if (frame) {
      const fallback = frame.tag === 'joint' ? child(frame, 'child')?.text : frame.attributes.attached_to;
      return this.poseOf(frame, where, fallback);
    }
    const [outer, ...rest] = name.split('::');
    const member = this.members.find((each) => each.name === outer);
    if (member) return this.memberPose(member).multiply(this.scopeOf(member).framePose(rest.join('::'), where));
    const known = [
      ...frames.flatMap(({ attributes }) => attributes.name ?? []),
      ...this.members.map((each) => each.name),
    ];
    throw new InputError(`${where}: a pose is relative to ${quote(name)}, which is no frame. ${suggest(name, known)}`);
  }
}

/** The frame that an element's pose names, or '' for the default. `frame` is the attribute's name before SDFormat 1.7. */
export function relativeTo(element: XmlElement): string {
  const { relative_to: current, frame: older } = child(element, 'pose')?.attributes ?? {};
  return current ?? older ?? '';
}

/** Facets stay this near the true surface, well within the 2.5 cm at which an interest point counts as on it. */
const SAGITTA_M = 0.005;
const SEGMENTS = { least: 16, most: 256 };

const segmentsFor = (radiusM: number): number =>
  Math.min(SEGMENTS.most, Math.max(SEGMENTS.least, 4 * Math.ceil((Math.PI / 4) * Math.sqrt(radiusM / SAGITTA_M))));

/** The triangles of an SDF primitive in its own frame. */
export const primitiveTriangles = (shape: XmlElement, where: string): Float32Array =>
  Float32Array.from(geometryOf(shape, where)?.toNonIndexed().getAttribute('position').array ?? []);

/** The height of a `<plane>` that is level and faces up. It has no end, so it is the world's ground. */
export function groundHeightOf(plane: XmlElement, placement: Matrix4, where: string): number | undefined {
  const normal = new Vector3(...numbersIn<Vec3>(plane, 'normal', [0, 0, 1], where)).transformDirection(placement);
  return normal.z > 1 - 1e-8 ? placement.elements[14] : undefined;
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
