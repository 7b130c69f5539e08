import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Matrix4 } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { quote, type Warn } from '../../files/wording.js';
import { child, childrenOf, element, readXml, type XmlElement } from '../../files/xml.js';
import { formatCount, LIMITS } from '../../files/limits.js';
import { heightmapTriangles } from './heightmap.js';
import { polylineTriangles } from './polyline.js';
import {
  SdfFrameResolver,
  groundHeightOf,
  relativeTo,
  primitiveTriangles,
  isTrue,
  poseIn,
  scaleIn,
  type Member,
} from './sdf.js';
import type { SearchPaths } from './search-paths.js';

/** A collision shape, with its place in the world. */
export interface CollisionShape {
  /** The path of a mesh, or a primitive's triangles. */
  readonly source: string | Float32Array;
  readonly placement: Matrix4;
  /** The one part of the mesh that is used, and whether it is moved to the origin first. */
  readonly submesh?: { readonly name: string; readonly center: boolean };
  /** The name of its model, if gravity moves that. */
  readonly looseModel?: string;
  /** A heightmap is solid under its surface. */
  readonly isTerrain?: boolean;
}

export interface SdfWorld {
  readonly shapes: CollisionShape[];
  /** The height of its ground plane, if it has one. */
  readonly groundM?: number;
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

/** Gazebo's own models, which no workspace needs to hold. */
const STOCK_MODEL = /(?:^|\/)(?:sun|(ground[_ ]plane))\/?$/i;
const GROUND_PLANE = element(
  'model',
  [element('link', [element('collision', [element('geometry', [element('plane')])])], { name: 'link' })],
  { name: 'ground_plane' },
);
const isUnit = (scale: Vec3): boolean => scale.every((factor) => factor === 1);

const stateOf = (parent: XmlElement | undefined, tag: string, name: string): XmlElement | undefined =>
  childrenOf(parent, tag).find(({ attributes }) => attributes.name === name);

/** The collision geometry of an SDF world, which is what Gazebo casts rays against, with the `spawned` models. */
export function readWorld(path: string, paths: SearchPaths, warn: Warn, spawned: readonly Member[] = []): SdfWorld {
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
  const reader = new SdfWorldReader(paths, warn);
  const members = reader.membersOf(world, path);
  for (const member of spawned) {
    if (members.every(({ name }) => name !== member.name)) members.push(member);
    else
      warn(
        `${path} has a model called ${quote(member.name)} already, so Gazebo does not spawn another, nor is one here.`,
      );
  }
  const membersOf = (parent: XmlElement, from: string): Member[] =>
    parent === world ? members : reader.membersOf(parent, from);
  reader.readModels({
    path,
    frames: new SdfFrameResolver(world, path, path, membersOf),
    pose: new Matrix4(),
    state,
    depth: 0,
  });
  return { shapes: reader.shapes, groundM: reader.groundM, missing: reader.missing };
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
  groundM?: number;
  /** The models of each included file or folder. */
  private readonly included = new Map<string, { path: string; models: XmlElement[] }>();
  private models = 0;

  constructor(
    private readonly paths: SearchPaths,
    private readonly warn: Warn,
  ) {}

  membersOf(parent: XmlElement, path: string): Member[] {
    const members = parent.children.flatMap((inner): Member[] => {
      if (inner.tag === 'include') return this.readInclude(inner, path);
      return inner.tag === 'model' ? [{ name: inner.attributes.name ?? '', path, model: inner }] : [];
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
    const name = child(include, 'name')?.text;
    const stock = STOCK_MODEL.exec(uri);
    const found = stock ? this.paths.locate(uri, from).found : this.locate(uri, from);
    if (found === undefined)
      return stock?.[1] ? [{ name: name ?? 'ground_plane', path: from, model: GROUND_PLANE, include }] : [];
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
    const inWorld = (part: XmlElement): Matrix4 => model.pose.clone().multiply(model.frames.poseOf(part, where));
    const pose = poseIn(stateOf(model.state, 'link', name), where) ?? inWorld(link);
    for (const collision of childrenOf(link, 'collision')) {
      const geometry = child(collision, 'geometry');
      const shape = geometry?.children.at(0);
      if (!geometry || !shape) continue;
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
      const groundM = shape.tag === 'plane' ? groundHeightOf(shape, placement, where) : undefined;
      if (groundM !== undefined) this.groundM = Math.max(groundM, this.groundM ?? -Infinity);
      const source = groundM === undefined ? this.sourceOf(geometry, model.path, where) : undefined;
      if (!source?.length) continue;
      if (shape.tag === 'plane') this.warn(`${where}: a <plane> has no end in Gazebo, but ends at its <size> here.`);
      const isTerrain = shape.tag === 'heightmap';
      this.shapes.push({ source, placement, submesh, isTerrain, looseModel: isTerrain ? undefined : model.looseModel });
    }
  }

  private sourceOf(geometry: XmlElement, from: string, where: string): CollisionShape['source'] | undefined {
    const [shape] = geometry.children;
    if (shape.tag === 'polyline') return polylineTriangles(childrenOf(geometry, 'polyline'), where);
    if (shape.tag !== 'mesh' && shape.tag !== 'heightmap') return primitiveTriangles(shape, where);
    const path = this.locate(child(shape, 'uri')?.text ?? '', from);
    return path !== undefined && shape.tag === 'heightmap' ? heightmapTriangles(shape, path, where) : path;
  }

  /** The file or folder that a URI names. One that is not there is noted as missing. */
  private locate(uri: string, from: string): string | undefined {
    if (/^(\w+:\/\/)?$/.test(uri)) throw new InputError(`${from}: a <mesh>, <heightmap> or <include> has no <uri>.`);
    const { found, expected } = this.paths.locate(uri, from);
    if (found === undefined && !this.missing.some((each) => each.uri === uri)) this.missing.push({ uri, expected });
    return found;
  }
}
