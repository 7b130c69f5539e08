import { expect, test } from 'vitest';
import { openEnvelope, sealEnvelope } from '../../../envs/snapshot/envelope.js';
import { decodeGraph, encodeGraph, noKnownObjects } from '../../../envs/snapshot/object-graph.js';

test('a graph keeps odd numbers, cycles, shared objects and views of one buffer', () => {
  const whole = Float64Array.of(1, 2, 3);
  const shared = { odd: [-0, NaN, -Infinity, 0.1 + 0.2, undefined, null, 5n, 'line\nbreak'] };
  const root = { whole, part: whole.subarray(1), set: new Set([shared]), map: new Map([[shared, [0]]]) };
  root.self = root;
  const bytes = sealEnvelope('test', { seed: 0, graph: encodeGraph(root, noKnownObjects()) });
  const copy = decodeGraph(openEnvelope(bytes, 'test').graph, noKnownObjects());
  expect(copy).toStrictEqual(root);
  expect(copy.self).toBe(copy);
  expect(copy.map.has([...copy.set][0])).toBe(true);
  copy.part[0] = 9;
  expect([copy.whole[1], whole[1]]).toEqual([9, 2]);
});
