import { Arena } from '../../src/core/arena.js';
import { InputError } from '../../src/core/errors.js';
import { Random, type RandomState } from '../../src/core/random.js';

/** A JSON primitive stands for itself. An object is `[index of its node]`, and what JSON lacks is `[type, text]`. */
export type Item = string | number | boolean | null | [number] | ['undefined' | 'number' | 'bigint', string];

export const VIEW_TYPES = {
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
};

export type GraphNode =
  /** A map's items are its keys and values in turn. */
  | { kind: 'array' | 'map' | 'set'; items: Item[] }
  | { kind: 'object'; class?: string; keys: string[]; items: Item[] }
  | { kind: 'reference'; name: string }
  /** Its items are those of its map of held objects. */
  | { kind: 'arena'; buffer: number; items: Item[] }
  | { kind: 'random'; state: RandomState }
  | { kind: 'view'; type: keyof typeof VIEW_TYPES; buffer: number; byteOffset: number; length: number };

/** An object graph as a table whose first node is the root, so that cycles and shared parts are kept. */
export interface ObjectGraph {
  readonly nodes: readonly GraphNode[];
  readonly buffers: readonly Uint8Array[];
}

/** What a graph names rather than holds. */
export interface KnownObjects {
  /** Immutable objects that the reader has too. */
  readonly references: Readonly<Record<string, object>>;
  /** Prototypes by name. Encoding adds the classes that it meets. */
  readonly classes: Map<string, object>;
}

export const noKnownObjects = (): KnownObjects => ({ references: {}, classes: new Map() });

const tagOf = (object: object): string => Object.prototype.toString.call(object).slice('[object '.length, -1);

/** Why copying the fields of an instance would lose some of its state. */
function hiddenState(object: object): string | undefined {
  if (typeof object === 'function') return 'is a function, which may hide state';
  if (tagOf(object) !== 'Object') return `is a ${tagOf(object)}`;
  for (let type: unknown = object.constructor; type; type = Object.getPrototypeOf(type)) {
    if (typeof type === 'function' && String(type).includes('this.#')) return 'has #private fields';
  }
  return undefined;
}

class GraphEncoder {
  readonly nodes: GraphNode[] = [];
  readonly buffers: Uint8Array[] = [];
  private readonly nodeIndices = new Map<object, number>();
  private readonly bufferIndices = new Map<ArrayBufferLike, number>();
  private readonly referenceNames: Map<object, string>;
  private readonly classNames: Map<object, string>;
  private readonly path: unknown[] = [];

  constructor(private readonly knownObjects: KnownObjects) {
    this.referenceNames = new Map(Object.entries(knownObjects.references).map(([name, object]) => [object, name]));
    this.classNames = new Map([...knownObjects.classes].map(([name, prototype]) => [prototype, name]));
  }

  item(value: unknown, key: unknown): Item {
    if (typeof value === 'number') {
      if (Object.is(value, -0)) return ['number', '-0'];
      return Number.isFinite(value) ? value : ['number', String(value)];
    }
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (value === undefined) return ['undefined', ''];
    if (typeof value === 'bigint') return ['bigint', String(value)];
    let index = this.nodeIndices.get(value);
    if (index === undefined) {
      index = this.nodeIndices.size;
      this.nodeIndices.set(value, index);
      this.nodes.length = index + 1;
      this.path.push(key);
      this.nodes[index] = this.node(value);
      this.path.pop();
    }
    return [index];
  }

  private node(object: object): GraphNode {
    const name = this.referenceNames.get(object);
    if (name) return { kind: 'reference', name };
    if (object instanceof Random) return { kind: 'random', state: object.state() };
    if (object instanceof Arena) {
      return { kind: 'arena', buffer: this.buffers.push(object.heapBytes()) - 1, items: this.entries(object.held) };
    }
    if (ArrayBuffer.isView(object) && tagOf(object) in VIEW_TYPES) return this.view(object as Uint8Array);
    const prototype = Object.getPrototypeOf(object) as object | null;
    if (prototype === Array.prototype || prototype === Set.prototype) {
      const items = Array.from(object as Iterable<unknown>, (value, i) => this.item(value, i));
      return { kind: Array.isArray(object) ? 'array' : 'set', items };
    }
    if (prototype === Map.prototype) return { kind: 'map', items: this.entries(object as Map<unknown, unknown>) };
    const isPlain = prototype === null || prototype === Object.prototype;
    const type = isPlain ? undefined : (this.classNames.get(prototype) ?? this.learn(object, prototype));
    const keys = Object.keys(object);
    const items = keys.map((key) => this.item((object as Record<string, unknown>)[key], key));
    return { kind: 'object', class: type, keys, items };
  }

  private entries(map: ReadonlyMap<unknown, unknown>): Item[] {
    return [...map].flatMap(([key, value]) => [this.item(key, 'key'), this.item(value, key)]);
  }

  private view(array: Uint8Array): GraphNode {
    // A Buffer may lie in Node's pool, among bytes that are none of ours.
    const { buffer, byteOffset, length } = Buffer.isBuffer(array) ? new Uint8Array(array) : array;
    const index = this.bufferIndices.get(buffer) ?? this.buffers.push(new Uint8Array(buffer)) - 1;
    this.bufferIndices.set(buffer, index);
    return { kind: 'view', type: tagOf(array) as keyof typeof VIEW_TYPES, buffer: index, byteOffset, length };
  }

  private learn(object: object, prototype: object): string {
    const { classes } = this.knownObjects;
    const { name } = object.constructor;
    const fault = hiddenState(object) ?? (classes.has(name) ? `is of a second class called ${name}` : undefined);
    if (fault) {
      throw new InputError(
        `A snapshot cannot save ${this.path.join('.')}: it ${fault}. ` +
          'Keep state in plain data, or in the ordinary fields of a class.',
      );
    }
    classes.set(name, prototype);
    this.classNames.set(prototype, name);
    return name;
  }
}

/** Equal graphs give equal tables. The buffers are views of the live arrays, not copies. */
export function encodeGraph(root: object, knownObjects: KnownObjects): ObjectGraph {
  const encoder = new GraphEncoder(knownObjects);
  encoder.item(root, 'environment');
  return { nodes: encoder.nodes, buffers: encoder.buffers };
}

/** The object of a node, still without its items. */
function shellOf(node: GraphNode, buffers: readonly ArrayBuffer[], { references, classes }: KnownObjects): object {
  switch (node.kind) {
    case 'array':
      return [];
    case 'map':
      return new Map();
    case 'set':
      return new Set();
    case 'reference':
      return references[node.name];
    case 'arena':
      return Arena.from(new Uint8Array(buffers[node.buffer]));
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

export function decodeGraph(graph: ObjectGraph, knownObjects: KnownObjects): unknown {
  const buffers = graph.buffers.map((bytes) => new Uint8Array(bytes).buffer);
  const objects = graph.nodes.map((node) => shellOf(node, buffers, knownObjects));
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
      else if (i % 2 === 1)
        ((object instanceof Arena ? object.held : object) as Map<unknown, unknown>).set(
          valueOf(node.items[i - 1]),
          valueOf(item),
        );
    });
  });
  return objects[0];
}
