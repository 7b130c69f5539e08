// All that a node of `ros fly` has to say in a tick, as one ROS message.
import { z } from 'zod';
import type { Message, OutgoingMessage, Payload } from '../../src/protocol/message.js';
import type { MessageOf } from './messages.js';
import { frame } from './services.js';

export const BATCH_TYPE = 'std_msgs/UInt8MultiArray';
const ARRAYS = { u8: Uint8Array, i32: Int32Array, u32: Uint32Array, f32: Float32Array, f64: Float64Array } as const;
const KINDS = ['text', 'u8', 'i32', 'u32', 'f32', 'f64'] as const;

/** A batch is the length of this index, the index as JSON, and then each payload's bytes. */
const indexSchema = z.object({
  sentAtS: z.number(),
  messages: z.array(
    z.object({ topic: z.string(), to: z.array(z.string()).optional(), kind: z.enum(KINDS), bytes: z.int().min(0) }),
  ),
});

export function encodeBatch(sentAtS: number, outgoing: readonly OutgoingMessage[]): Uint8Array {
  const payloads = outgoing.map(({ data }) =>
    typeof data === 'string' ? Buffer.from(data) : new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
  );
  const messages = outgoing.map(({ topic, to, data }, i) => {
    const kind = KINDS.find((each) => each !== 'text' && data instanceof ARRAYS[each]) ?? 'text';
    return { topic, to, kind, bytes: payloads[i].length };
  });
  return Buffer.concat([frame(Buffer.from(JSON.stringify({ sentAtS, messages }))), ...payloads]);
}

export const batchMessage = (sentAtS: number, outgoing: readonly OutgoingMessage[]): MessageOf<typeof BATCH_TYPE> => ({
  layout: { dim: [], data_offset: 0 },
  data: encodeBatch(sentAtS, outgoing),
});

/** Throws if the batch is malformed. */
export function readBatch(batch: Uint8Array): { sentAtS: number; messages: OutgoingMessage[] } {
  const buffer = Buffer.from(batch.buffer, batch.byteOffset, batch.byteLength);
  let at = 4 + buffer.readUInt32LE();
  const index = indexSchema.safeParse(JSON.parse(buffer.toString('utf8', 4, at))).data;
  if (!index || index.messages.reduce((end, { bytes }) => end + bytes, at) !== buffer.length) {
    throw new Error('it is not a batch of messages from `ros fly`.');
  }
  const messages = index.messages.map(({ topic, to, kind, bytes }) => {
    const raw = buffer.subarray(at, (at += bytes));
    const data: Payload = kind === 'text' ? raw.toString() : new ARRAYS[kind](new Uint8Array(raw).buffer);
    return { topic, to, data };
  });
  return { sentAtS: index.sentAtS, messages };
}

/** The messages of a batch that are for `self`. Throws if it is malformed. */
export function decodeBatch(batch: Uint8Array, from: string, self: string): Message[] {
  const { sentAtS, messages } = readBatch(batch);
  return messages.flatMap(({ topic, to, data }) => (to && !to.includes(self) ? [] : { from, topic, data, sentAtS }));
}
