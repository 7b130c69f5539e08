import type { Payload } from '../protocol/message.js';
import type { Keyframe } from '../protocol/percept.js';

/** What one node has put on the air. A broadcast counts once, and what has no linked addressee does not count. */
export interface RadioUse {
  messages: number;
  messageBytes: number;
  keyframeBytes: number;
}

const ARRAY_TYPES = [Uint8Array, Int32Array, Uint32Array, Float32Array, Float64Array] as const;
const POINT_BYTES = 3 * Float32Array.BYTES_PER_ELEMENT;

/** The radio's own copies. They are read-only, so a relay can share them. This saves time and changes no result. */
const copies = new WeakSet<object>();
/** Copying so little again costs less than an entry in a WeakSet. */
const SMALL_BYTES = 64;

export function isPayload(data: unknown): data is Payload {
  return typeof data === 'string' || ARRAY_TYPES.some((type) => data instanceof type);
}

export function payloadBytes(data: Payload): number {
  return typeof data === 'string' ? Buffer.byteLength(data) : data.byteLength;
}

export function keyframeBytes(keyframe: Keyframe): number {
  return keyframe.clouds.reduce((sum, cloud) => sum + POINT_BYTES + cloud.points.byteLength, 0);
}

/** The payload as it is now, whatever the sender goes on to do with its array. */
export function detach(data: Payload): Payload {
  if (typeof data === 'string' || (data.byteLength > SMALL_BYTES && copies.has(data))) return data;
  // A Node.js Buffer is a Uint8Array whose `slice` does not copy.
  const copy = data instanceof Uint8Array ? new Uint8Array(data) : data.slice();
  if (copy.byteLength > SMALL_BYTES) copies.add(copy);
  return copy;
}
