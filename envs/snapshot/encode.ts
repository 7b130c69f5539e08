import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { VIEW_TYPES, type Graph, type GraphNode, type Item, type Vocabulary } from './format.js';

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

class Encoder {
  readonly nodes: GraphNode[] = [];
  readonly buffers: Uint8Array[] = [];
  private readonly nodeIndices = new Map<object, number>();
  private readonly bufferIndices = new Map<ArrayBufferLike, number>();
  private readonly referenceNames: Map<object, string>;
  private readonly classNames: Map<object, string>;
  private readonly path: unknown[] = [];

  constructor(private readonly vocabulary: Vocabulary) {
    this.referenceNames = new Map(Object.entries(vocabulary.references).map(([name, object]) => [object, name]));
    this.classNames = new Map([...vocabulary.classes].map(([name, prototype]) => [prototype, name]));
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
    if (ArrayBuffer.isView(object) && tagOf(object) in VIEW_TYPES) return this.view(object as Uint8Array);
    const prototype = Object.getPrototypeOf(object) as object | null;
    if (prototype === Array.prototype || prototype === Set.prototype) {
      const items = Array.from(object as Iterable<unknown>, (value, i) => this.item(value, i));
      return { kind: Array.isArray(object) ? 'array' : 'set', items };
    }
    if (prototype === Map.prototype) {
      const items: Item[] = [];
      for (const [key, value] of object as Map<unknown, unknown>)
        items.push(this.item(key, 'key'), this.item(value, key));
      return { kind: 'map', items };
    }
    const isPlain = prototype === null || prototype === Object.prototype;
    const type = isPlain ? undefined : (this.classNames.get(prototype) ?? this.learn(object, prototype));
    const keys = Object.keys(object);
    const items = keys.map((key) => this.item((object as Record<string, unknown>)[key], key));
    return { kind: 'object', class: type, keys, items };
  }

  private view(array: Uint8Array): GraphNode {
    // A Buffer may lie in Node's pool, among bytes that are none of ours.
    const { buffer, byteOffset, length } = Buffer.isBuffer(array) ? new Uint8Array(array) : array;
    const index = this.bufferIndices.get(buffer) ?? this.buffers.push(new Uint8Array(buffer)) - 1;
    this.bufferIndices.set(buffer, index);
    return { kind: 'view', type: tagOf(array) as keyof typeof VIEW_TYPES, buffer: index, byteOffset, length };
  }

  private learn(object: object, prototype: object): string {
    const { classes } = this.vocabulary;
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
export function encodeGraph(root: object, vocabulary: Vocabulary): Graph {
  const encoder = new Encoder(vocabulary);
  encoder.item(root, 'environment');
  return { nodes: encoder.nodes, buffers: encoder.buffers };
}
