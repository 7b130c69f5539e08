import { mat4 } from 'gl-matrix';
import { Matrix4 } from 'three';
import { InputError } from '../../src/core/errors.js';
import { quote, suggest } from '../files/wording.js';
import { child, type XmlElement } from '../files/xml.js';
import { LIMITS } from '../model/limits.js';
import { identityMatrix } from '../mesh/transform.js';
import { poseIn } from './sdf-values.js';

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
    if (level > LIMITS.nesting) {
      throw new InputError(`${path}: models include one another in a circle, or over ${LIMITS.nesting} levels deep.`);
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
    if (++this.depth > LIMITS.nesting) {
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
