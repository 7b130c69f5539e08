import { InputError } from '../../src/core/errors.js';
import { Random, type RandomState } from '../../src/core/random.js';

/** What a snapshot names rather than copies. */
export interface Vocabulary {
  /** Immutable objects that the reader has too. */
  readonly references: Readonly<Record<string, object>>;
  /** Prototypes by name. Encoding adds the classes that it meets. */
  readonly classes: Map<string, object>;
}

type Tag = { reference: string } | { class: string } | { random: RandomState };

/** An object graph that structured cloning can carry. Objects that stand for something else have a tag. */
export interface EncodedGraph {
  readonly root: unknown;
  readonly tags: Map<object, Tag>;
}

/** What stands for an object in a copy: something finished, or a shell that gets copies of its fields. */
type StandIn = { finished: unknown } | { shell: object };

/** Copies a graph with its cycles and shared parts. Typed arrays are not copied. */
function copyGraph(root: unknown, standInFor: (object: object, path: readonly unknown[]) => StandIn): unknown {
  const copies = new Map<object, unknown>();
  const path: unknown[] = [];
  const copy = (value: unknown, key: unknown): unknown => {
    if ((typeof value !== 'object' && typeof value !== 'function') || value === null) return value;
    if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return value;
    if (copies.has(value)) return copies.get(value);
    path.push(key);
    const standIn = standInFor(value, path);
    const result = 'shell' in standIn ? standIn.shell : standIn.finished;
    copies.set(value, result);
    if ('shell' in standIn) fill(standIn.shell, value);
    path.pop();
    return result;
  };
  const fill = (shell: object, from: object): void => {
    if (Array.isArray(from)) {
      for (let i = 0; i < from.length; i++) (shell as unknown[]).push(copy(from[i], i));
    } else if (from instanceof Map) {
      for (const [key, item] of from) (shell as Map<unknown, unknown>).set(copy(key, 'key'), copy(item, key));
    } else if (from instanceof Set) {
      for (const item of from) (shell as Set<unknown>).add(copy(item, 'item'));
    } else {
      for (const [key, item] of Object.entries(from)) (shell as Record<string, unknown>)[key] = copy(item, key);
    }
  };
  return copy(root, 'environment');
}

/** An empty object of the same kind, unless that is a class. */
function plainShell(object: object): object | undefined {
  const prototype: unknown = Object.getPrototypeOf(object);
  if (prototype === Array.prototype) return [];
  if (prototype === Map.prototype) return new Map();
  if (prototype === Set.prototype) return new Set();
  return prototype === Object.prototype || prototype === null ? {} : undefined;
}

/** Why copying the fields of an instance would lose some of its state. */
function hiddenState(object: object): string | undefined {
  if (typeof object === 'function') return 'is a function, which may hide state';
  if (Object.prototype.toString.call(object) !== '[object Object]') return `is a ${object.constructor.name}`;
  for (let type: unknown = object.constructor; type; type = Object.getPrototypeOf(type)) {
    if (typeof type === 'function' && String(type).includes('this.#')) return 'has #private fields';
  }
  return undefined;
}

export function encodeGraph(root: unknown, { references, classes }: Vocabulary): EncodedGraph {
  const referenceNames = new Map(Object.entries(references).map(([name, object]) => [object, name]));
  const classNames = new Map([...classes].map(([name, prototype]) => [prototype, name]));
  const tags = new Map<object, Tag>();
  const tagged = (tag: Tag): object => {
    const object = {};
    tags.set(object, tag);
    return object;
  };
  const learn = (object: object, path: readonly unknown[]): string => {
    const { name } = object.constructor;
    const fault = hiddenState(object) ?? (classes.has(name) ? `is of a second class called ${name}` : undefined);
    if (fault) {
      throw new InputError(
        `A snapshot cannot save ${path.join('.')}: it ${fault}. Keep state in plain data, or in the public fields of a class.`,
      );
    }
    classes.set(name, Object.getPrototypeOf(object));
    classNames.set(Object.getPrototypeOf(object), name);
    return name;
  };
  const copy = copyGraph(root, (object, path) => {
    const reference = referenceNames.get(object);
    if (reference) return { finished: tagged({ reference }) };
    if (object instanceof Random) return { finished: tagged({ random: object.state() }) };
    const shell = plainShell(object);
    return { shell: shell ?? tagged({ class: classNames.get(Object.getPrototypeOf(object)) ?? learn(object, path) }) };
  });
  return { root: copy, tags };
}

/** The names of a graph's classes that `classes` lacks. */
export function missingClasses({ tags }: EncodedGraph, classes: Vocabulary['classes']): string[] {
  return [...tags.values()].flatMap((tag) => ('class' in tag && !classes.has(tag.class) ? [tag.class] : []));
}

export function decodeGraph(graph: EncodedGraph, { references, classes }: Vocabulary): unknown {
  return copyGraph(graph.root, (object) => {
    const tag = graph.tags.get(object);
    if (!tag) return { shell: plainShell(object) ?? {} };
    if ('reference' in tag) return { finished: references[tag.reference] };
    if ('random' in tag) return { finished: Random.fromState(tag.random) };
    const prototype = classes.get(tag.class);
    if (!prototype) {
      throw new InputError(
        `The snapshot holds a ${tag.class}, a class of which this environment has made no instance.`,
      );
    }
    return { shell: Object.create(prototype) as object };
  });
}
