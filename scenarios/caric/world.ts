import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { Matrix4 } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { quote, type Warn } from '../files/wording.js';
import { child, childrenOf, readXml, type XmlElement } from '../files/xml.js';
import { formatCount, LIMITS } from '../model/limits.js';
import { attempt } from './launch.js';
import { SdfFrameResolver, relativeTo, primitiveTriangles, isTrue, poseIn, scaleIn, type Member } from './sdf.js';
import { MISSION_PACKAGE, type RosWorkspace } from './workspace.js';

/** A collision shape, with its place in the world. */
export interface CollisionShape {
  /** The path of a mesh, or a primitive's triangles. */
  readonly source: string | Float32Array;
  readonly placement: Matrix4;
  /** The one part of the mesh that is used, and whether it is moved to the origin first. */
  readonly submesh?: { readonly name: string; readonly center: boolean };
  /** The name of its model, if gravity moves that. */
  readonly looseModel?: string;
}

export interface SdfWorld {
  readonly shapes: CollisionShape[];
  /** Meshes and included models that are not in the workspace. */
  readonly missing: { readonly uri: string; readonly expected: string }[];
}

/** The world or the model that is being read. */
interface SdfScope extends Pick<CollisionShape, 'looseModel'> {
  readonly path: string;
  readonly frames: SdfFrameResolver;
  readonly pose: Matrix4;
  /** The entry for it in the world's `<state>`, which holds world poses that override those of the definition. */
  readonly state?: XmlElement;
  readonly depth: number;
}

/** Gazebo's own models, which add nothing to a scene. */
const STOCK_MODEL = /(^|\/)(sun|ground[_ ]plane)\/?$/i;
const isUnit = (scale: Vec3): boolean => scale.every((factor) => factor === 1);

const stateOf = (parent: XmlElement | undefined, tag: string, name: string): XmlElement | undefined =>
  childrenOf(parent, tag).find(({ attributes }) => attributes.name === name);

/** The collision geometry of an SDF world, which is what Gazebo casts rays against. */
export function readWorld(path: string, workspace: RosWorkspace, warn: Warn): SdfWorld {
  const [world, ...others] = childrenOf(readXml(path, 'sdf'), 'world');
  if (!world) throw new InputError(`${path} has no <world> element.`);
  if (others.length > 0) warn(`${path} has more than one <world>. Only the first is read.`);
  if (child(world, 'actor')) warn(`${path}: <actor> elements move, and are left out.`);
  const state = child(world, 'state');
  for (const [parent, tag] of [
    [world, 'population'],
    [state, 'insertions'],
    [state, 'deletions'],
  ] as const) {
    if (child(parent, tag)?.children.length)
      throw new InputError(`${path}: <${tag}> cannot be read. List each model instead.`);
  }
  const reader = new SdfWorldReader(workspace, warn);
  const frames = new SdfFrameResolver(world, path, path, (parent, from) => reader.membersOf(parent, from));
  reader.readModels({ path, frames, pose: new Matrix4(), state, depth: 0 });
  return { shapes: reader.shapes, missing: reader.missing };
}

/** The file of a model's folder. Of those that its model.config lists, SDFormat takes that of the highest version. */
function modelFileIn(folder: string): string {
  const config = ['model.config', 'manifest.xml'].map((name) => join(folder, name)).find(existsSync);
  const versionOf = ({ attributes }: XmlElement): string => attributes.version ?? '0';
  const [newest] = childrenOf(config === undefined ? undefined : readXml(config, 'model'), 'sdf').sort((a, b) =>
    versionOf(b).localeCompare(versionOf(a), 'en', { numeric: true }),
  );
  return join(folder, newest?.text || 'model.sdf');
}

class SdfWorldReader implements SdfWorld {
  readonly shapes: SdfWorld['shapes'] = [];
  readonly missing: SdfWorld['missing'] = [];
  /** The models of each included file or folder. */
  private readonly included = new Map<string, { path: string; models: XmlElement[] }>();
  private models = 0;

  constructor(
    private readonly workspace: RosWorkspace,
    private readonly warn: Warn,
  ) {}

  membersOf(parent: XmlElement, path: string): Member[] {
    const members = parent.children.flatMap((element): Member[] => {
      if (element.tag === 'include') return this.readInclude(element, path);
      return element.tag === 'model' ? [{ name: element.attributes.name ?? '', path, model: element }] : [];
    });
    const names = new Set<string>();
    for (const { name } of members) {
      if (names.has(name))
        this.warn(`${path}: more than one model is called ${quote(name)}, which SDFormat forbids. All are kept.`);
      names.add(name);
    }
    return members;
  }

  readModels(place: SdfScope): void {
    if ((this.models += place.frames.members.length) > LIMITS.includes) {
      throw new InputError(`${place.path}: the world has over the limit of ${formatCount(LIMITS.includes)} models.`);
    }
    for (const member of place.frames.members) this.readModel(member, place);
  }

  private readInclude(include: XmlElement, from: string): Member[] {
    const uri = child(include, 'uri')?.text ?? '';
    const found = STOCK_MODEL.test(uri) ? undefined : this.locate(uri, from);
    if (found === undefined) return [];
    let file = this.included.get(found);
    if (!file) {
      const path = /\.sdf$/i.test(found) ? found : modelFileIn(found);
      const root = readXml(path, 'sdf');
      if (child(root, 'actor')) this.warn(`${path}: <actor> elements move, and are left out.`);
      this.included.set(found, (file = { path, models: childrenOf(root, 'model') }));
    }
    const { path, models } = file;
    if (models.length > 1) this.warn(`${path} has more than one <model>. As in SDFormat, only the first is included.`);
    for (const tag of ['experimental:params', 'scale']) {
      if (child(include, tag)) this.warn(`${from}: the <${tag}> of the included ${uri} is not applied.`);
    }
    const name = child(include, 'name')?.text;
    return models.slice(0, 1).map((model) => ({ name: name ?? model.attributes.name ?? '', path, model, include }));
  }

  private readModel(member: Member, parent: SdfScope): void {
    const { name, path, model, include } = member;
    const frames = parent.frames.scopeOf(member);
    const state = stateOf(parent.state, 'model', name);
    const pose = poseIn(state, frames.where) ?? parent.pose.clone().multiply(parent.frames.memberPose(member));
    const isFixed =
      isTrue((child(include, 'static') ?? child(model, 'static'))?.text) ||
      childrenOf(model, 'joint').some((joint) => child(joint, 'parent')?.text === 'world');
    const looseModel = isFixed ? undefined : parent.depth === 0 ? name : parent.looseModel;
    const place = { path, frames, pose, state, looseModel, depth: parent.depth + 1 };
    const scale = scaleIn(state, frames.where);
    for (const link of childrenOf(model, 'link')) this.readLink(link, place, scale);
    this.readModels(place);
  }

  /** `resize` is the model's scale in the state. Gazebo applies it to each shape about the shape's own origin. */
  private readLink(link: XmlElement, model: SdfScope, resize: Vec3): void {
    const name = link.attributes.name ?? '';
    const where = `${model.frames.where}: link ${quote(name)}`;
    const inWorld = (element: XmlElement): Matrix4 => model.pose.clone().multiply(model.frames.poseOf(element, where));
    const pose = poseIn(stateOf(model.state, 'link', name), where) ?? inWorld(link);
    for (const collision of childrenOf(link, 'collision')) {
      const shape = child(collision, 'geometry')?.children.at(0);
      if (!shape) continue;
      const scale = shape.tag === 'mesh' ? scaleIn(shape, where) : ([1, 1, 1] as const);
      if (!isUnit(scale) && !isUnit(resize)) {
        throw new InputError(`${where}: both the mesh and <state> give a <scale>, which is ambiguous. Keep one.`);
      }
      const origin = ['', name].includes(relativeTo(collision))
        ? pose.clone().multiply(poseIn(collision, where) ?? new Matrix4())
        : inWorld(collision);
      const placement = origin.multiply(new Matrix4().makeScale(...(isUnit(scale) ? resize : scale)));
      const part = child(shape, 'submesh');
      const partName = child(part, 'name')?.text;
      // A world that Gazebo saved gives this name where there is no submesh.
      const submesh =
        partName && partName !== '__default__'
          ? { name: partName, center: isTrue(child(part, 'center')?.text) }
          : undefined;
      const uri = child(shape, 'uri')?.text ?? '';
      const source = shape.tag === 'mesh' ? this.locate(uri, model.path) : primitiveTriangles(shape, placement, where);
      if (!source?.length) continue;
      if (shape.tag === 'plane') this.warn(`${where}: a <plane> has no end in Gazebo, but ends at its <size> here.`);
      this.shapes.push({ source, placement, submesh, looseModel: model.looseModel });
    }
  }

  /** The file or folder that a URI names. One that is not there is noted as missing. */
  private locate(uri: string, from: string): string | undefined {
    const [, scheme = 'file', rest = ''] = /^(?:(\w+):\/\/)?([^]*)$/.exec(uri.replaceAll('\\', '/')) ?? [];
    if (rest === '') throw new InputError(`${from}: a <mesh> or <include> has no <uri>.`);
    const mission = this.workspace.find(MISSION_PACKAGE);
    const [first, ...others] = rest.split('/');
    const inPackage = attempt(() => join(this.workspace.find(first), ...others)) ?? [];
    // A world saved from Gazebo names its meshes by their place on the author's machine.
    const moved = join(mission, 'models', rest.replace(/^.*\/models\//, ''));
    const roots = [join(mission, 'models'), dirname(from), mission];
    const candidates = isAbsolute(rest)
      ? [moved, rest]
      : [scheme === 'package' ? inPackage : [], roots.map((root) => join(root, rest)), inPackage].flat();
    const found = candidates.find((candidate) => existsSync(candidate));
    if (found === undefined && !this.missing.some((each) => each.uri === uri)) {
      this.missing.push({ uri, expected: candidates[0] });
    }
    return found;
  }
}
