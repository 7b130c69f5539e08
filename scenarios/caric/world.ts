import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { Matrix4 } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { quote } from '../files/wording.js';
import { LIMITS } from '../limits.js';
import { attempt } from './launch.js';
import { poseIn, scaleIn } from './sdf-values.js';
import { primitiveTriangles } from './sdf-shapes.js';
import { MISSION_PACKAGE, type Workspace } from './workspace.js';
import { child, childrenOf, readXml, type XmlElement } from './xml.js';

export interface World {
  /** Each collision shape, as the path of a mesh or as a primitive's triangles, with its place in the world. */
  readonly shapes: { readonly source: string | Float32Array; readonly placement: Matrix4 }[];
  /** Meshes and included models that are not in the workspace. */
  readonly missing: { readonly uri: string; readonly expected: string }[];
}

/** Where a model or a link is being read. */
interface Place {
  readonly path: string;
  /** The file, then the names of the models and the link. */
  readonly where: string;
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
export function readWorld(path: string, workspace: Workspace): World {
  const world = child(readXml(path, 'sdf'), 'world');
  if (!world) throw new InputError(`${path} has no <world> element.`);
  const state = child(world, 'state');
  for (const [parent, tag] of [
    [world, 'population'],
    [state, 'insertions'],
    [state, 'deletions'],
  ] as const) {
    if (child(parent, tag)?.children.length)
      throw new InputError(`${path}: <${tag}> cannot be read. List each model instead.`);
  }
  const reader = new WorldReader(workspace);
  reader.readModels(world, { path, where: path, pose: new Matrix4(), state, depth: 0 });
  return { shapes: reader.shapes, missing: reader.missing };
}

class WorldReader implements World {
  readonly shapes: World['shapes'] = [];
  readonly missing: World['missing'] = [];

  constructor(private readonly workspace: Workspace) {}

  readModels(parent: XmlElement, place: Place): void {
    if (place.depth > LIMITS.nesting) {
      throw new InputError(
        `${place.path}: models include one another in a circle, or over ${LIMITS.nesting} levels deep.`,
      );
    }
    for (const element of parent.children) {
      if (element.tag === 'model') this.readModel(element, place);
      if (element.tag === 'include') this.readInclude(element, place);
    }
  }

  private readInclude(include: XmlElement, place: Place): void {
    const uri = child(include, 'uri')?.text ?? '';
    if (child(include, 'placement_frame'))
      throw new InputError(`${place.where}: ${uri}: <placement_frame> cannot be read.`);
    const found = STOCK_MODEL.test(uri) ? undefined : this.locate(uri, place.path);
    if (found === undefined) return;
    const config = join(found, 'model.config');
    const named = existsSync(config) ? childrenOf(readXml(config, 'model'), 'sdf').at(-1)?.text : undefined;
    const path = /\.sdf$/i.test(found) ? found : join(found, named ?? 'model.sdf');
    for (const model of childrenOf(readXml(path, 'sdf'), 'model')) this.readModel(model, { ...place, path }, include);
  }

  private readModel(model: XmlElement, parent: Place, include?: XmlElement): void {
    const name = child(include, 'name')?.text ?? model.attributes.name ?? '';
    const where = `${parent.depth === 0 ? parent.path : parent.where}: model ${quote(name)}`;
    const frames = [parent.depth === 0 ? 'world' : '__model__'];
    const state = stateOf(parent.state, 'model', name);
    const own = poseIn(include, where, frames) ?? poseIn(model, where, frames) ?? new Matrix4();
    const pose = poseIn(state, where, ['world']) ?? parent.pose.clone().multiply(own);
    const place = { path: parent.path, where, pose, state, depth: parent.depth + 1 };
    const scale = scaleIn(state, where);
    for (const link of childrenOf(model, 'link')) this.readLink(link, place, scale);
    this.readModels(model, place);
  }

  /** `resize` is the model's scale in the state. Gazebo applies it to each shape about the shape's own origin. */
  private readLink(link: XmlElement, model: Place, resize: Vec3): void {
    const name = link.attributes.name ?? '';
    const where = `${model.where}: link ${quote(name)}`;
    const pose =
      poseIn(stateOf(model.state, 'link', name), where, ['world']) ??
      model.pose.clone().multiply(poseIn(link, where, ['__model__']) ?? new Matrix4());
    for (const collision of childrenOf(link, 'collision')) {
      const shape = child(collision, 'geometry')?.children.at(0);
      if (!shape) continue;
      const scale = shape.tag === 'mesh' ? scaleIn(shape, where) : ([1, 1, 1] as const);
      if (!isUnit(scale) && !isUnit(resize)) {
        throw new InputError(`${where}: both the mesh and <state> give a <scale>, which is ambiguous. Keep one.`);
      }
      if (child(shape, 'submesh'))
        throw new InputError(`${where}: <submesh> cannot be read. Export it as a file of its own.`);
      const placement = pose
        .clone()
        .multiply(poseIn(collision, where, [name]) ?? new Matrix4())
        .multiply(new Matrix4().makeScale(...(isUnit(scale) ? resize : scale)));
      const uri = child(shape, 'uri')?.text ?? '';
      const source = shape.tag === 'mesh' ? this.locate(uri, model.path) : primitiveTriangles(shape, placement, where);
      if (source?.length) this.shapes.push({ source, placement });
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
