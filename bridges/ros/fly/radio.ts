// A policy's messages over CARIC's router. It keeps one message for each topic, so each node has a topic of its
// own, and sends all that it has to say in a tick as one message.
import { z } from 'zod';
import { InputError } from '../../../src/core/errors.js';
import type { Message, OutgoingMessage, Payload } from '../../../src/protocol/message.js';
import { policyRadioTopic as topicOf } from '../conversions.js';
import type { RosGraphNode, Publisher } from '../node.js';
import { frame } from '../services.js';

const TYPE = 'std_msgs/UInt8MultiArray';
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

/** The messages of a batch that are for `self`. Throws if it is malformed. */
export function decodeBatch(batch: Uint8Array, from: string, self: string): Message[] {
  const buffer = Buffer.from(batch.buffer, batch.byteOffset, batch.byteLength);
  let at = 4 + buffer.readUInt32LE();
  const index = indexSchema.safeParse(JSON.parse(buffer.toString('utf8', 4, at))).data;
  if (!index || index.messages.reduce((end, { bytes }) => end + bytes, at) !== buffer.length) {
    throw new Error('it is not a batch of messages from `ros fly`.');
  }
  return index.messages.flatMap(({ topic, to, kind, bytes }) => {
    const raw = buffer.subarray(at, (at += bytes));
    if (to && !to.includes(self)) return [];
    const data: Payload = kind === 'text' ? raw.toString() : new ARRAYS[kind](new Uint8Array(raw).buffer);
    return [{ from, topic, data, sentAtS: index.sentAtS }];
  });
}

/** One node's end of the radio. */
export class Radio {
  private inbox: Message[] = [];
  /** The nodes whose topic the router has begun to pass on to this one. */
  private readonly heard = new Set<string>();

  private constructor(
    private readonly publisher: Publisher<typeof TYPE>,
    private readonly others: readonly string[],
  ) {}

  /** Registers the node's topic with the router, and listens to those of the `others`. */
  static async open(node: RosGraphNode, self: string, others: readonly string[]): Promise<Radio> {
    const [package_name, message_type] = TYPE.split('/');
    const request = {
      source: self,
      targets: ['all'],
      topic_name: node.resolve(topicOf(self)),
      package_name,
      message_type,
    };
    const { result } = await node.call('/create_ppcom_topic', 'caric_mission/CreatePPComTopic', request);
    if (result.startsWith('fail')) throw new InputError(`The radio router refuses ${self}: ${result}`);
    const radio = new Radio(await node.advertise(topicOf(self), TYPE), others);
    for (const from of others) {
      node.subscribe(
        `${topicOf(from)}/${self}`,
        TYPE,
        ({ data }) => radio.inbox.push(...decodeBatch(data, from, self)),
        {
          onConnect: () => radio.heard.add(from),
        },
      );
    }
    return radio;
  }

  get connected(): boolean {
    return this.publisher.subscribed && this.others.every((name) => this.heard.has(name));
  }

  send(timeS: number, messages: readonly OutgoingMessage[]): void {
    if (messages.length === 0) return;
    this.publisher.publish(() => ({ layout: { dim: [], data_offset: 0 }, data: encodeBatch(timeS, messages) }));
  }

  /** Hands over what has come. As in a direct run, a message arrives in a later tick than that of its sending. */
  receive(timeS: number): Message[] {
    const arrived = this.inbox.filter(({ sentAtS }) => sentAtS < timeS);
    this.inbox = this.inbox.filter(({ sentAtS }) => sentAtS >= timeS);
    return arrived;
  }
}
