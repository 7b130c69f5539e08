import { Logger, NodeIO, Primitive, type Accessor, type Document, type GLTF } from '@gltf-transform/core';
import { mat4, quat, type ReadonlyMat4 } from 'gl-matrix';
import { InputError, messageOf } from '../../src/core/errors.js';
import { cross, length, vectorAt, type Vec3 } from '../../src/core/vector.js';
import { DEEPEST_TREE } from '../../files/depth.js';
import { checkCount } from '../../files/limits.js';
import { decodeDraco, dracoCounts } from './draco.js';
import { checkUnpackedBytes, GltfFile } from './gltf-file.js';
import { identityMatrix, transformInto } from './transform.js';
import { checkFace, type LoadedMesh } from './triangle-list.js';

const { TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN } = Primitive.Mode;
const INSTANCE_ATTRIBUTES = ['TRANSLATION', 'ROTATION', 'SCALE'];

/** One primitive of one node, as the JSON describes it before anything is unpacked. */
interface GltfPrimitive {
  readonly where: string;
  /** From its node's frame to the scene's. */
  readonly world: ReadonlyMat4;
  readonly primitive: GLTF.IMeshPrimitive;
  readonly draco?: { readonly data: Buffer; readonly attributeId: number };
  /** In each instance. */
  readonly triangles: number;
  readonly instances: number;
  /** The accessors of `INSTANCE_ATTRIBUTES`. */
  readonly instancing: readonly (number | undefined)[];
}

interface Extended {
  readonly bufferView?: number;
  readonly attributes?: Readonly<Record<string, number | undefined>>;
}

/** The triangles of the default scene, with every node's transform applied and every instance in place. */
export async function readGltf(path: string): Promise<LoadedMesh> {
  try {
    const file = new GltfFile(path);
    const parts = sceneNodes(file.json, path).flatMap(([node, world]) => partsOf(file, node, world));
    const total = parts.reduce((sum, { triangles, instances }) => sum + triangles * instances, 0);
    checkCount('triangles', total, path);

    const used = parts.flatMap(({ primitive, draco, instancing }) =>
      draco ? instancing : [primitive.attributes.POSITION, primitive.indices, ...instancing],
    );
    const io = new NodeIO().setLogger(new Logger(Logger.Verbosity.SILENT));
    const document = await io.readJSON(await file.unpack(new Set(used)));
    const coordinates = await assemble(parts, file.json, document, total);
    return { coordinates, defaultUp: 'y', origin: rtcCenter(file.json) };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} is not valid glTF 2.0 (${messageOf(error)}). Export it again.`, { cause: error });
  }
}

function rtcCenter({ extensions }: GLTF.IGLTF): Vec3 | undefined {
  const center = (extensions?.CESIUM_RTC as { center?: number[] } | undefined)?.center;
  return center?.length === 3 && center.every(Number.isFinite) ? vectorAt(center, 0) : undefined;
}

/** A node's transform. A `matrix` is taken as it is: one that mirrors, shears or flattens does not survive being split. */
function matrixOf(node: GLTF.INode, where: string): ReadonlyMat4 {
  const { matrix, translation = [0, 0, 0], rotation = [0, 0, 0, 1], scale = [1, 1, 1] } = node;
  if (!matrix) return mat4.fromRotationTranslationScale(identityMatrix(), rotation, translation, scale);
  if (matrix.length === 16) return matrix;
  throw new InputError(`${where}: its matrix needs 16 numbers, not ${matrix.length}. Export it again.`);
}

/** Whether a transform squeezes every surface into a line or a point, which is how exporters hide a node. */
function collapses(matrix: ReadonlyMat4): boolean {
  const axes = [0, 4, 8].map((at): Vec3 => [matrix[at], matrix[at + 1], matrix[at + 2]]);
  return axes.every((axis, i) => length(cross(axis, axes[(i + 1) % 3])) === 0);
}

type PlacedNode = [node: number, world: ReadonlyMat4];

function sceneNodes({ scene = 0, scenes = [], nodes = [] }: GLTF.IGLTF, path: string): PlacedNode[] {
  const withDescendants = (node: number, depth: number, parent?: ReadonlyMat4): PlacedNode[] => {
    if (depth > DEEPEST_TREE)
      throw new InputError(`${path}: nodes are nested over the limit of ${DEEPEST_TREE} levels.`);
    const own = matrixOf(nodes[node], `${path}: nodes[${node}]`);
    const world = parent ? mat4.multiply(identityMatrix(), parent, own) : own;
    if (collapses(world)) return [];
    return [
      [node, world],
      ...(nodes[node].children ?? []).flatMap((child) => withDescendants(child, depth + 1, world)),
    ];
  };
  const parented = new Set(nodes.flatMap((node) => node.children ?? []));
  const shown = scenes.at(scene) ?? scenes.at(0);
  const tops = shown ? new Set(shown.nodes) : [...nodes.keys()].filter((node) => !parented.has(node));
  return [...tops].flatMap((node) => withDescendants(node, 1));
}

function partsOf(file: GltfFile, node: number, world: ReadonlyMat4): GltfPrimitive[] {
  const { nodes = [], meshes = [], accessors = [] } = file.json;
  const { name = '', mesh, skin, weights = [], extensions } = nodes[node];
  if (mesh === undefined) return [];
  const where = `${file.path}: node "${name}"`;
  const { attributes } = (extensions?.EXT_mesh_gpu_instancing ?? {}) as Extended;
  const counts = new Set(Object.values(attributes ?? {}).map((index) => accessors[index ?? -1]?.count));
  const [instances = 1] = counts;
  if (counts.size > 1 || [...counts].some((count) => count === undefined)) {
    throw new InputError(`${where}: its instance attributes are missing or differ in length. Export it again.`);
  }
  const instancing = INSTANCE_ATTRIBUTES.map((key) => attributes?.[key]);
  const parts = meshes[mesh].primitives
    .map((primitive) => ({ where, world, primitive, instances, instancing, ...measure(file, primitive, where) }))
    .filter(({ triangles }) => triangles * instances > 0);
  const isMorphed = [...weights, ...(meshes[mesh].weights ?? [])].some((weight) => weight !== 0);
  if (parts.length > 0 && (skin !== undefined || isMorphed)) {
    throw new InputError(`${where}: skinned and morphed meshes cannot be read. Apply the pose, and export it again.`);
  }
  return parts;
}

function measure(
  file: GltfFile,
  primitive: GLTF.IMeshPrimitive,
  where: string,
): Pick<GltfPrimitive, 'triangles' | 'draco'> {
  const { accessors = [] } = file.json;
  const { attributes, indices, mode = TRIANGLES, extensions } = primitive;
  const isSurface = mode === TRIANGLES || mode === TRIANGLE_STRIP || mode === TRIANGLE_FAN;
  if (!isSurface || attributes.POSITION === undefined) return { triangles: 0 };
  const compressed = extensions?.KHR_draco_mesh_compression as Extended | undefined;
  // A file may hold a plain copy too, for readers with no decoder.
  const hasPlainCopy = accessors[attributes.POSITION].bufferView !== undefined;
  if (compressed && !hasPlainCopy) {
    const data = file.view(compressed.bufferView ?? -1);
    const { triangles, vertices } = dracoCounts(data, where);
    checkCount('triangles', triangles, where);
    checkUnpackedBytes(12 * vertices, where);
    const attributeId = compressed.attributes?.POSITION;
    if (attributeId === undefined) throw new InputError(`${where}: its Draco data has no POSITION. Export it again.`);
    return { triangles, draco: { data, attributeId } };
  }
  const corners = accessors[indices ?? attributes.POSITION].count;
  return { triangles: mode === TRIANGLES ? Math.floor(corners / 3) : Math.max(0, corners - 2) };
}

async function assemble(
  parts: GltfPrimitive[],
  json: GLTF.IGLTF,
  document: Document,
  total: number,
): Promise<Float64Array> {
  const accessors = document.getRoot().listAccessors();
  const accessorAt = (index: number | undefined): Accessor | undefined => accessors[index ?? -1];
  const untransformed = async ({ primitive, draco, triangles, where }: GltfPrimitive): Promise<Float64Array> => {
    const { attributes, indices, mode = TRIANGLES } = primitive;
    if (!draco)
      return cornersOf(accessors[attributes.POSITION], accessorAt(indices)?.getArray(), mode, triangles, where);
    const { componentType, normalized = false } = (json.accessors ?? [])[attributes.POSITION];
    const decoded = await decodeDraco(draco.data, draco.attributeId, componentType, where);
    const positions = document.createAccessor().setType('VEC3').setArray(decoded.positions).setNormalized(normalized);
    return cornersOf(positions, decoded.indices, TRIANGLES, triangles, where);
  };

  const out = new Float64Array(9 * total);
  const shared = new Map<GLTF.IMeshPrimitive, Float64Array>();
  let start = 0;
  for (const part of parts) {
    const corners = shared.get(part.primitive) ?? (await untransformed(part));
    shared.set(part.primitive, corners);
    const { world } = part;
    const instancing = part.instancing.map(accessorAt);
    for (let i = 0; i < part.instances; i++, start += corners.length) {
      transformInto(
        out.subarray(start),
        corners,
        instancing.some(Boolean) ? instanceMatrix(world, instancing, i) : world,
      );
    }
  }
  return out;
}

/** An instance's own transform is applied before that of its node. */
function instanceMatrix(world: ReadonlyMat4, [shifts, turns, scales]: (Accessor | undefined)[], i: number): mat4 {
  const rotation = turns?.getElement(i, [0, 0, 0, 1]) ?? [0, 0, 0, 1];
  const own = mat4.fromRotationTranslationScale(
    identityMatrix(),
    quat.normalize(rotation, rotation),
    shifts?.getElement(i, [0, 0, 0]) ?? [0, 0, 0],
    scales?.getElement(i, [1, 1, 1]) ?? [1, 1, 1],
  );
  return mat4.multiply(own, world, own);
}

function faceAt(mode: number, i: number): number[] {
  if (mode === TRIANGLES) return [3 * i, 3 * i + 1, 3 * i + 2];
  return mode === TRIANGLE_FAN ? [i + 1, i + 2, 0] : [i, i + 1 + (i % 2), i + 2 - (i % 2)];
}

function cornersOf(
  positions: Accessor,
  indices: ArrayLike<number> | null | undefined,
  mode: number,
  triangles: number,
  where: string,
): Float64Array {
  const out = new Float64Array(9 * triangles);
  const [count, vertex] = [positions.getCount(), [0, 0, 0]];
  for (let at = 0; at < out.length;) {
    const face = faceAt(mode, at / 9).map((corner) => (indices ? (indices[corner] ?? NaN) : corner));
    checkFace(face, count, 0, () => where);
    for (const index of face) {
      positions.getElement(index, vertex);
      for (let i = 0; i < 3; i++) out[at++] = vertex[i];
    }
  }
  return out;
}
