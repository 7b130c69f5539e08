import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { VIEW_TYPES, type Graph, type GraphNode, type Item, type Vocabulary } from './format.js';

/** The object of a node, still without its items. */
function shellOf(node: GraphNode, buffers: readonly ArrayBuffer[], { references, classes }: Vocabulary): object {
  switch (node.kind) {
    case 'array':
      return [];
    case 'map':
      return new Map();
    case 'set':
      return new Set();
    case 'reference':
      return references[node.name];
    case 'random':
      return Random.fromState(node.state);
    case 'view':
      return new VIEW_TYPES[node.type](buffers[node.buffer], node.byteOffset, node.length);
    case 'object': {
      const prototype = node.class === undefined ? Object.prototype : classes.get(node.class);
      if (prototype) return Object.create(prototype) as object;
      throw new InputError(
        `The snapshot holds a ${node.class}, a class of which this environment has made no instance.`,
      );
    }
  }
}

export function decodeGraph(graph: Graph, vocabulary: Vocabulary): unknown {
  const buffers = graph.buffers.map((bytes) => new Uint8Array(bytes).buffer);
  const objects = graph.nodes.map((node) => shellOf(node, buffers, vocabulary));
  const valueOf = (item: Item): unknown => {
    if (!Array.isArray(item)) return item;
    if (item.length === 1) return objects[item[0]];
    if (item[0] === 'undefined') return undefined;
    return item[0] === 'number' ? Number(item[1]) : BigInt(item[1]);
  };
  graph.nodes.forEach((node, index) => {
    if (!('items' in node)) return;
    const object = objects[index];
    node.items.forEach((item, i) => {
      if (node.kind === 'object') (object as Record<string, unknown>)[node.keys[i]] = valueOf(item);
      else if (node.kind === 'array') (object as unknown[]).push(valueOf(item));
      else if (node.kind === 'set') (object as Set<unknown>).add(valueOf(item));
      else if (i % 2 === 1) (object as Map<unknown, unknown>).set(valueOf(node.items[i - 1]), valueOf(item));
    });
  });
  return objects[0];
}
