import { unescape } from 'node:querystring';
import { InputError } from '../../src/core/errors.js';
import { notFinite, parseSpaced } from '../../files/numbers.js';
import { quote, type Warn } from '../../files/wording.js';
import { child, childrenOf, type XmlElement } from '../../files/xml.js';
import { checkCount } from '../../files/limits.js';
import { checkFace, FaceTriangulator } from './triangle-list.js';

const SURFACES = ['triangles', 'polylist', 'polygons', 'tristrips', 'trifans'];

/** The numbers in an element's text. None if the element is absent. */
export function numbersOf(element: XmlElement | undefined, where: string): number[] {
  const values: number[] = [];
  for (const [word] of (element?.text ?? '').replace(/<!--[^]*?-->/g, ' ').matchAll(/\S+/g)) {
    const value = parseSpaced(word);
    if (!Number.isFinite(value)) throw notFinite(`${where}: <${element?.tag}>`, word);
    values.push(value);
  }
  return values;
}

/** One spelling for an id and the references to it. "#north%20wall" names "north wall", and some exporters encode both. */
export const idOf = (url = ''): string => unescape(url.trim().replace(/^#/, ''));

/** The triangles of a Collada `<geometry>`, in its own frame. Lines and splines have none. */
export function geometryTriangles(geometry: XmlElement, path: string, warn?: Warn): Float64Array {
  const where = `${path}: geometry ${quote(geometry.attributes.id ?? '')}`;
  const solid = child(geometry, 'brep') ?? child(geometry, 'convex_mesh');
  if (solid) throw new InputError(`${where}: <${solid.tag}> cannot be read. Export the model as polygons.`);
  const mesh = child(geometry, 'mesh');
  const surfaces = mesh?.children.filter(({ tag, children }) => SURFACES.includes(tag) && children.length > 0) ?? [];
  if (!mesh || surfaces.length === 0) return new Float64Array();
  const declared = surfaces.reduce((sum, { attributes }) => sum + (Number(attributes.count) || 0), 0);
  checkCount('triangles', declared, where);
  const vertices = positionsOf(mesh, where);
  const triangles = new FaceTriangulator(where);
  for (const surface of surfaces) addSurface(triangles, vertices, surface, `${where}: <${surface.tag}>`);
  return triangles.coordinates(vertices, warn);
}

const inputOf = (parent: XmlElement | undefined, semantic: string): XmlElement | undefined =>
  childrenOf(parent, 'input').find(({ attributes }) => attributes.semantic === semantic);

/** A flat x, y, z list, read through the source's accessor. */
function positionsOf(mesh: XmlElement, where: string): Float64Array {
  const id = idOf(inputOf(child(mesh, 'vertices'), 'POSITION')?.attributes.source);
  const source = childrenOf(mesh, 'source').find(({ attributes }) => idOf(attributes.id) === id);
  const array = child(source, 'float_array') ?? child(source, 'int_array');
  if (!array) throw new InputError(`${where}: its <vertices> name no source of positions, so the file is damaged.`);
  const values = numbersOf(array, where);
  const accessor = child(child(source, 'technique_common'), 'accessor');
  const [stride, offset] = [Number(accessor?.attributes.stride ?? 3), Number(accessor?.attributes.offset ?? 0)];
  // A parameter with no name marks a value that is to be passed over.
  const named = childrenOf(accessor, 'param').flatMap(({ attributes }, i) => (attributes.name ? i : []));
  const columns = named.length >= 3 ? named : [0, 1, 2];
  if (!(Number.isInteger(stride) && stride > columns[2] && Number.isInteger(offset) && offset >= 0)) {
    throw new InputError(
      `${where}: the stride or offset of source ${quote(id)} does not fit x, y and z. Export it again.`,
    );
  }
  // Like Gazebo, this goes by the numbers that are there and not by the accessor's count. Each index is checked.
  const count = Math.max(0, Math.ceil((values.length - offset - columns[2]) / stride));
  return new Float64Array(3 * count).map((_, i) => values[offset + stride * Math.floor(i / 3) + columns[i % 3]]);
}

function addSurface(triangles: FaceTriangulator, vertices: Float64Array, surface: XmlElement, where: string): void {
  const offsetOf = (input: XmlElement | undefined): number => Number(input?.attributes.offset ?? 0);
  // Each corner has one index for each distinct offset. Inputs may share one.
  const stride = 1 + Math.max(0, ...childrenOf(surface, 'input').map(offsetOf));
  const offset = offsetOf(inputOf(surface, 'VERTEX'));
  const cornersIn = (list: XmlElement | undefined): number[] => {
    const indices = numbersOf(list, where);
    if (indices.length % stride !== 0)
      throw new InputError(`${where}: its indices end within a corner. Export it again.`);
    const corners = indices.filter((_, i) => i % stride === offset);
    checkFace(corners, vertices.length / 3, 0, () => where);
    return corners;
  };
  const lists = childrenOf(surface, 'p').map(cornersIn);
  if (surface.tag === 'tristrips') {
    for (const strip of lists) triangles.addStrip(vertices, strip);
  } else if (surface.tag === 'trifans') {
    for (const fan of lists)
      for (let i = 2; i < fan.length; i++) triangles.addFace(vertices, [fan[0], fan[i - 1], fan[i]]);
  } else if (surface.tag === 'polygons') {
    for (const face of lists) triangles.addFace(vertices, face);
    for (const holed of childrenOf(surface, 'ph')) {
      triangles.addFace(vertices, cornersIn(child(holed, 'p')), childrenOf(holed, 'h').map(cornersIn));
    }
  } else {
    const corners = lists.flat();
    const sizes =
      surface.tag === 'polylist'
        ? numbersOf(child(surface, 'vcount'), where)
        : new Array<number>(
            Math.max(Math.ceil(corners.length / 3), Math.floor(Number(surface.attributes.count)) || 0),
          ).fill(3);
    const needed = sizes.reduce((sum, size) => sum + size, 0);
    if (needed !== corners.length || sizes.some((size) => !Number.isInteger(size) || size < 0)) {
      throw new InputError(
        `${where}: its faces need ${needed} corners, but it lists ${corners.length}. Export it again.`,
      );
    }
    let start = 0;
    for (const size of sizes) triangles.addFace(vertices, corners.slice(start, (start += size)));
  }
}
