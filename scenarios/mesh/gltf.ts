import { Logger, NodeIO, Primitive, type Document, type Node } from '@gltf-transform/core';
import { InputError, messageOf } from '../../src/core/errors.js';
import { checkCount, LIMITS } from '../limits.js';
import { readGltfFile } from './gltf-file.js';
import { checkFace, type Coordinates } from './triangle-list.js';

const { TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN } = Primitive.Mode;

/** The triangles of the default scene, with every node's transform applied. */
export async function readGltf(path: string): Promise<Coordinates> {
  let document: Document;
  try {
    document = await new NodeIO().setLogger(new Logger(Logger.Verbosity.SILENT)).readJSON(readGltfFile(path));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} is not valid glTF 2.0 (${messageOf(error)}). Export it again.`, { cause: error });
  }
  const root = document.getRoot();
  const scene = root.getDefaultScene() ?? root.listScenes().at(0);
  const tops = scene?.listChildren() ?? root.listNodes().filter((node) => !node.getParentNode());
  const parts = tops
    .flatMap((node) => withDescendants(node, 1, path))
    .flatMap((node) => (node.getMesh()?.listPrimitives() ?? []).map((primitive) => ({ node, primitive })));
  const total = parts.reduce((sum, { primitive }) => sum + triangleCount(primitive), 0);
  checkCount('triangles', total, path);

  const out = new Float64Array(9 * total);
  let start = 0;
  for (const { node, primitive } of parts) {
    const end = start + 9 * triangleCount(primitive);
    if (end > start) writeTriangles(node, primitive, out.subarray(start, end), `${path}: node "${node.getName()}"`);
    start = end;
  }
  return out;
}

function withDescendants(node: Node, depth: number, path: string): Node[] {
  if (depth > LIMITS.nesting)
    throw new InputError(`${path}: nodes are nested over the limit of ${LIMITS.nesting} levels.`);
  return [node, ...node.listChildren().flatMap((child) => withDescendants(child, depth + 1, path))];
}

function triangleCount(primitive: Primitive): number {
  const positions = primitive.getAttribute('POSITION');
  const corners = positions ? (primitive.getIndices() ?? positions).getCount() : 0;
  const mode = primitive.getMode();
  if (mode === TRIANGLES) return Math.floor(corners / 3);
  return mode === TRIANGLE_STRIP || mode === TRIANGLE_FAN ? Math.max(0, corners - 2) : 0;
}

function cornersOf(mode: number, i: number): number[] {
  if (mode === TRIANGLES) return [3 * i, 3 * i + 1, 3 * i + 2];
  return mode === TRIANGLE_FAN ? [i + 1, i + 2, 0] : [i, i + 1 + (i % 2), i + 2 - (i % 2)];
}

function writeTriangles(node: Node, primitive: Primitive, out: Float64Array, where: string): void {
  const weights = [...node.getWeights(), ...(node.getMesh()?.getWeights() ?? [])];
  if (node.getSkin() || weights.some((weight) => weight !== 0)) {
    throw new InputError(`${where}: skinned and morphed meshes cannot be read. Apply the pose, and export it again.`);
  }
  const positions = primitive.getAttribute('POSITION');
  if (!positions) return;
  const indices = primitive.getIndices()?.getArray();
  const [mode, count, matrix] = [primitive.getMode(), positions.getCount(), node.getWorldMatrix()];
  const vertex = [0, 0, 0];
  for (let at = 0; at < out.length;) {
    const face = cornersOf(mode, at / 9).map((corner) => indices?.[corner] ?? corner);
    checkFace(face, count, 0, () => where);
    for (const index of face) {
      const [x, y, z] = positions.getElement(index, vertex);
      for (let i = 0; i < 3; i++) out[at++] = matrix[i] * x + matrix[4 + i] * y + matrix[8 + i] * z + matrix[12 + i];
    }
  }
}
