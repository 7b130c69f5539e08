import { ExtrudeGeometry, Path, Shape, Vector2 } from 'three';
import { InputError } from '../../src/core/errors.js';
import { childrenOf, type XmlElement } from '../../files/xml.js';
import { numbersIn } from './sdf.js';

/**
 * The prism of a geometry's `<polyline>` elements, from z = 0 up to the first one's `<height>`. An outline inside another
 * is a hole in it, and one inside a hole is solid again.
 */
export function polylineTriangles(polylines: readonly XmlElement[], where: string): Float32Array {
  const [heightM] = numbersIn(polylines[0], 'height', [1], where);
  const rings = polylines.map((polyline) => {
    const points = childrenOf(polyline, 'point').map(
      (point) => new Vector2(...numbersIn({ ...polyline, children: [point] }, 'point', [0, 0], where)),
    );
    // An outline may end on its first point.
    const ring = points.filter((point, i) => !point.equals(points[(i + 1) % points.length]));
    if (ring.length < 3) throw new InputError(`${where}: a <polyline> needs 3 different points, not ${ring.length}.`);
    return ring;
  });
  const around = rings.map((ring) =>
    rings.filter((other) => other !== ring && ring.every((point) => encloses(other, point))),
  );
  const shapes = rings.flatMap((ring, i) => {
    if (around[i].length % 2 === 1) return [];
    const holes = rings.filter((_, j) => around[j].length === around[i].length + 1 && around[j].includes(ring));
    return Object.assign(new Shape(ring), { holes: holes.map((hole) => new Path(hole)) });
  });
  return Float32Array.from(
    new ExtrudeGeometry(shapes, { depth: heightM, bevelEnabled: false }).getAttribute('position').array,
  );
}

/** By the even-odd rule: a ray from a point inside crosses the outline an odd number of times. */
function encloses(ring: readonly Vector2[], { x, y }: Vector2): boolean {
  const crossings = ring.filter((a, i) => {
    const b = ring[(i + 1) % ring.length];
    return a.y > y !== b.y > y && x < a.x + ((y - a.y) / (b.y - a.y)) * (b.x - a.x);
  });
  return crossings.length % 2 === 1;
}
