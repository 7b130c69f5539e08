import { cellCount } from '../../onboard/map/grid.js';
import type { Recording } from './recording.js';

/** What the schema cannot say: lists that must be equally long, and indices that must point at something. */
export function* inconsistencies(recording: Recording): Generator<string> {
  const { q, vertices, triangles, points, drones, links } = recording;
  yield* unequalLengths('vertices', vertices, vertices.xMm.length);
  yield* unequalLengths('points', points, points.xMm.length);
  yield* outOfRange('triangles', triangles, vertices.xMm.length);
  if (triangles.length % 3 !== 0) yield 'triangles does not hold three indices a triangle';
  for (const [i, { track, captures, deliveryFrames, crash, map }] of drones.entries()) {
    const drone = `drones[${i}]`;
    yield* unequalLengths(`${drone}.track`, track, q.length);
    yield* unequalLengths(`${drone}.captures`, captures, captures.frames.length);
    yield* unequalLengths(`${drone}.map`, { cells: map.cells }, map.frames.length);
    yield* outOfRange(`${drone}.map.cells`, map.cells, cellCount(map.grid));
    yield* outOfRange(`${drone}.captures.points`, captures.points, points.xMm.length);
    yield* outOfRange(`${drone}.captures.frames`, captures.frames, q.length);
    yield* outOfRange(`${drone}.deliveryFrames`, deliveryFrames, q.length);
    yield* outOfRange(`${drone}.crash.frame`, crash ? [crash.frame] : [], q.length);
  }
  for (const [i, { a, b }] of links.entries()) yield* outOfRange(`links[${i}]`, [a, b], drones.length + 1);
}

function* unequalLengths(field: string, lists: Record<string, Int32Array>, length: number): Generator<string> {
  for (const [name, list] of Object.entries(lists)) {
    if (list.length !== length) yield `${field}.${name} has ${list.length} entries instead of ${length}`;
  }
}

function* outOfRange(field: string, indices: Iterable<number>, count: number): Generator<string> {
  for (const index of indices) {
    if (index < 0 || index >= count) yield `${field} holds ${index}, outside 0 to ${count - 1}`;
  }
}
