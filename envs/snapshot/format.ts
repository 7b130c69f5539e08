import type { RandomState } from '../../src/core/random.js';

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
  | { kind: 'random'; state: RandomState }
  | { kind: 'view'; type: keyof typeof VIEW_TYPES; buffer: number; byteOffset: number; length: number };

/** An object graph as a table whose first node is the root, so that cycles and shared parts are kept. */
export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly buffers: readonly Uint8Array[];
}

/** What a graph names rather than holds. */
export interface Vocabulary {
  /** Immutable objects that the reader has too. */
  readonly references: Readonly<Record<string, object>>;
  /** Prototypes by name. Encoding adds the classes that it meets. */
  readonly classes: Map<string, object>;
}

export const emptyVocabulary = (): Vocabulary => ({ references: {}, classes: new Map() });
