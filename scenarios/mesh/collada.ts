import { mat4, type ReadonlyMat4 } from 'gl-matrix';
import { InputError } from '../../src/core/errors.js';
import { radians } from '../../src/core/scalar.js';
import { vectorAt } from '../../src/core/vector.js';
import { DEEPEST_TREE } from '../../files/depth.js';
import { parseSpaced } from '../../files/numbers.js';
import { quote, suggest } from '../../files/wording.js';
import { child, childrenOf, readXml, type XmlElement } from '../../files/xml.js';
import { checkCount, LIMITS } from '../../files/limits.js';
import { geometryTriangles, idOf, numbersOf } from './collada-geometry.js';
import { identityMatrix, transformInto } from './transform.js';
import type { LoadedMesh, MeshOptions } from './triangle-list.js';

/** A node with its references resolved. One that is instanced many times is held once. */
interface SceneNode {
  readonly name?: string;
  readonly matrix: ReadonlyMat4;
  readonly geometries: readonly Float64Array[];
  readonly children: readonly SceneNode[];
  /** Of it and all below it. */
  readonly triangles: number;
}

const TRANSFORM_SIZES = new Map(Object.entries({ matrix: 16, translate: 3, rotate: 4, scale: 3, lookat: 9, skew: 7 }));

/**
 * The triangles of a Collada file's scene, with every node's transform applied.
 * three's ColladaLoader is not used: it needs a DOM, loads textures, rounds to 32 bits and fans concave faces.
 */
export function readCollada(path: string, options: MeshOptions): LoadedMesh {
  const root = readXml(path, 'COLLADA', LIMITS.fileBytes);
  const asset = assetOf(root, path);
  const graph = new ColladaSceneGraph(root, path, asset, options);
  const scene = graph.scene();
  checkCount('triangles', scene.triangles, path);

  const out = new Float64Array(9 * scene.triangles);
  const names = new Set<string>();
  let length = 0;
  const place = (node: SceneNode, parent: ReadonlyMat4, parentName: string): void => {
    if (node.triangles === 0) return;
    const [matrix, name] = [mat4.multiply(identityMatrix(), parent, node.matrix), node.name ?? parentName];
    for (const geometry of node.geometries) {
      names.add(name);
      if (options.submesh !== undefined && name !== options.submesh) continue;
      transformInto(out.subarray(length), geometry, matrix);
      length += geometry.length;
    }
    for (const inner of node.children) place(inner, matrix, name);
  };
  place(scene, identityMatrix(), '');
  if (options.submesh !== undefined && length === 0) {
    throw new InputError(`${path} has no submesh ${quote(options.submesh)}. ${suggest(options.submesh, [...names])}`);
  }
  return { coordinates: out.subarray(0, length), ...asset, defaultUp: 'y' };
}

type Asset = Pick<LoadedMesh, 'metersPerUnit' | 'up'>;

/** What an element's `<asset>` declares. */
function assetOf(element: XmlElement, where: string): Asset {
  const asset = child(element, 'asset');
  const meter = child(asset, 'unit')?.attributes.meter;
  const metersPerUnit = meter === undefined ? undefined : parseSpaced(meter.trim());
  if (metersPerUnit !== undefined && !(metersPerUnit > 0 && Number.isFinite(metersPerUnit))) {
    throw new InputError(`${where}: <unit meter> must be a positive number, not ${quote(meter)}.`);
  }
  const axis = child(asset, 'up_axis')?.text;
  const up = (['x', 'y', 'z'] as const).find((name) => axis?.toLowerCase() === `${name}_up`);
  if (axis && !up) throw new InputError(`${where}: <up_axis> must be X_UP, Y_UP or Z_UP, not ${quote(axis)}.`);
  return { metersPerUnit, up };
}

class ColladaSceneGraph {
  /** By tag and id, since exporters give a node and its geometry the same id. */
  private readonly elements = new Map<string, XmlElement>();
  private readonly nodes = new Map<XmlElement, SceneNode>();
  private readonly geometries = new Map<XmlElement, Float64Array>();

  constructor(
    private readonly root: XmlElement,
    private readonly path: string,
    private readonly asset: Asset,
    private readonly options: MeshOptions,
  ) {
    const index = (element: XmlElement): void => {
      const key = `${element.tag} ${idOf(element.attributes.id)}`;
      if (element.attributes.id !== undefined && !this.elements.has(key)) this.elements.set(key, element);
      element.children.forEach(index);
    };
    index(root);
  }

  /** The scene that the file names, or else its first, or else all its geometries as they are. */
  scene(): SceneNode {
    const library = (tag: string, item: string): XmlElement[] =>
      childrenOf(this.root, tag).flatMap((each) => childrenOf(each, item));
    const instance = child(child(this.root, 'scene'), 'instance_visual_scene');
    const scene = instance
      ? this.find('visual_scene', instance.attributes.url)
      : library('library_visual_scenes', 'visual_scene').at(0);
    if (scene) return this.node(scene, 0);
    const geometries = library('library_geometries', 'geometry').map((geometry) => this.geometry(geometry));
    return nodeOf(identityMatrix(), geometries, []);
  }

  private find(tag: string, url: string | undefined): XmlElement {
    const found = this.elements.get(`${tag} ${idOf(url)}`);
    if (found) return found;
    const remedy = idOf(url).includes('#') ? 'Export the model as one file.' : 'Export it again.';
    throw new InputError(`${this.path}: the ${tag} ${quote(url ?? '')} is not in the file. ${remedy}`);
  }

  private node(element: XmlElement, depth: number): SceneNode {
    const known = this.nodes.get(element);
    if (known) return known;
    if (depth > DEEPEST_TREE) {
      throw new InputError(`${this.path}: nodes hold one another in a circle, or over ${DEEPEST_TREE} levels deep.`);
    }
    const where = this.describe(element);
    const geometries = childrenOf(element, 'instance_geometry').map(({ attributes }) =>
      this.geometry(this.find('geometry', attributes.url)),
    );
    const children = element.children.flatMap((inner) => {
      if (inner.tag === 'instance_controller') return this.controller(inner.attributes.url, depth + 1);
      if (inner.tag === 'instance_node') return this.node(this.find('node', inner.attributes.url), depth + 1);
      return inner.tag === 'node' ? this.node(inner, depth + 1) : [];
    });
    const node = { ...nodeOf(matrixOf(element, where), geometries, children), name: element.attributes.name };
    this.nodes.set(element, node);
    return node;
  }

  /** A skinned or morphed mesh, in the shape that it has before its bones or targets move it. */
  private controller(url: string | undefined, depth: number): SceneNode {
    const controller = this.find('controller', url);
    const where = this.describe(controller);
    const deformer = child(controller, 'skin') ?? child(controller, 'morph');
    if (!deformer || depth > DEEPEST_TREE) throw new InputError(`${where} leads to no geometry. Export it again.`);
    this.options.warn?.(`${where}: its <${deformer.tag}> is not applied, so the mesh is in its rest pose.`);
    const bind = child(deformer, 'bind_shape_matrix');
    const matrix = matrixOf({ ...deformer, children: bind ? [{ ...bind, tag: 'matrix' }] : [] }, where);
    const { source } = deformer.attributes;
    return this.elements.has(`geometry ${idOf(source)}`)
      ? nodeOf(matrix, [this.geometry(this.find('geometry', source))], [])
      : nodeOf(matrix, [], [this.controller(source, depth + 1)]);
  }

  private geometry(element: XmlElement): Float64Array {
    let triangles = this.geometries.get(element);
    if (!triangles) {
      this.describe(element);
      this.geometries.set(element, (triangles = geometryTriangles(element, this.path, this.options.warn)));
    }
    return triangles;
  }

  /** The element's place, for messages. Warns if it declares another frame than the file's. */
  private describe(element: XmlElement): string {
    const where = `${this.path}: ${element.tag} ${quote(element.attributes.name ?? element.attributes.id ?? '')}`;
    const { metersPerUnit: fileUnit = 1, up: fileUp = 'y' } = this.asset;
    const { metersPerUnit = fileUnit, up = fileUp } = assetOf(element, where);
    if (metersPerUnit !== fileUnit || up !== fileUp) {
      this.options.warn?.(`${where} has a unit or up axis of its own, which is ignored in favor of the file's.`);
    }
    return where;
  }
}

function nodeOf(matrix: ReadonlyMat4, geometries: Float64Array[], children: SceneNode[]): SceneNode {
  const own = geometries.reduce((sum, { length }) => sum + length / 9, 0);
  return { matrix, geometries, children, triangles: children.reduce((sum, { triangles }) => sum + triangles, own) };
}

/** The product of a node's transforms, in the order in which they are written. */
function matrixOf(node: XmlElement, where: string): mat4 {
  const matrix = identityMatrix();
  for (const element of node.children) {
    const { tag } = element;
    const size = TRANSFORM_SIZES.get(tag);
    if (size === undefined) continue;
    const values = numbersOf(element, where);
    if (values.length !== size) throw new InputError(`${where}: <${tag}> needs ${size} numbers, not ${values.length}.`);
    const [first, second, third] = [0, 1, 2].map((i) => vectorAt(values, i));
    if (tag === 'translate') mat4.translate(matrix, matrix, first);
    else if (tag === 'scale') mat4.scale(matrix, matrix, first);
    else if (tag === 'rotate') mat4.rotate(matrix, matrix, radians(values[3]), first);
    // Collada's matrices are row-major.
    else if (tag === 'matrix') mat4.multiply(matrix, matrix, mat4.transpose(identityMatrix(), values));
    else if (tag === 'lookat') mat4.multiply(matrix, matrix, mat4.targetTo(identityMatrix(), first, second, third));
    else if (values[0] !== 0) throw new InputError(`${where}: <skew> cannot be read. Export transforms as matrices.`);
  }
  return matrix;
}
