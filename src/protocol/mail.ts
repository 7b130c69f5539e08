// Messages and keyframes, into the kernel and out of it: see `kernel/message.ts`.
import type { Address, Arena } from '../core/arena.js';
import type { Message, OutgoingMessage, Payload } from './message.js';
import type { Keyframe } from './percept.js';
import { CLOUD_HEADER_WORDS, GOSSIP_WANT, KEYFRAME, OTHER, VECTOR } from './topics.js';

/** The topic under which the message vectors of actions travel. */
export const VECTOR_TOPIC = 'vector';
/** By the numbers of `topics.ts`. */
const TOPICS = ['gossip/entry', 'gossip/have', 'gossip/want', VECTOR_TOPIC];
const ARRAY_TYPES = [Uint8Array, Int32Array, Uint32Array, Float32Array, Float64Array] as const;

/** The fields of the kernel's `Message`, in 64-bit and in 32-bit words. */
const DOUBLE = { sentAtS: 0, bytes: 1 };
const WORD = { to: 4, topic: 6, from: 7, data: 8, length: 9, ticket: 10 };

interface Calls {
  nextMessage(messages: Address, topic: number, length: number): Address;
}

export function isPayload(data: unknown): data is Payload {
  return typeof data === 'string' || ARRAY_TYPES.some((type) => data instanceof type);
}

export function payloadBytes(data: Payload): number {
  return typeof data === 'string' ? Buffer.byteLength(data) : data.byteLength;
}

/** The payload as it is now, whatever the sender goes on to do with its array. */
export function detach(data: Payload): Payload {
  // A Node.js Buffer is a Uint8Array whose `slice` does not copy.
  return typeof data === 'string' ? data : data instanceof Uint8Array ? new Uint8Array(data) : data.slice();
}

function topicOf({ topic, data }: OutgoingMessage): number {
  const known = TOPICS.indexOf(topic);
  return known >= 0 && data instanceof (known === VECTOR ? Float32Array : Int32Array) ? known : OTHER;
}

/** Whether a message travels on the radio's channel for gossip. */
export const isGossip = (message: OutgoingMessage): boolean => topicOf(message) <= GOSSIP_WANT;

/** Reads and writes the kernel's lists of messages. Nodes are numbered as in `names`. */
export class Mail {
  constructor(
    private readonly arena: Arena,
    private readonly names: readonly string[],
  ) {}

  /** Appends a message. The kernel gets its content only if it knows the topic. */
  add(list: Address, message: OutgoingMessage): Address {
    const { arena } = this;
    const { data, to } = message;
    const topic = topicOf(message);
    const address = (arena.exports as Calls).nextMessage(list, topic, topic === OTHER ? 0 : data.length);
    arena.f64[(address >> 3) + DOUBLE.bytes] = payloadBytes(data);
    if (topic !== OTHER)
      (topic === VECTOR ? arena.f32 : arena.i32).set(data as Int32Array, arena.field(address, WORD.data) >> 2);
    if (!to) return address;
    const { i32 } = arena;
    const at = (address >> 2) + WORD.to;
    i32[at] = i32[at + 1] = 0;
    for (const node of to.map((name) => this.names.indexOf(name))) i32[at + (node >> 5)] |= 1 << node;
    return address;
  }

  /** Appends a message that has arrived, if the kernel can read it. */
  addReceived(list: Address, message: Message): void {
    const from = this.names.indexOf(message.from);
    if (from >= 0 && topicOf(message) !== OTHER) this.stamp(this.add(list, message), from, message.sentAtS);
  }

  addKeyframe(list: Address, { from, timeS, clouds }: Keyframe): void {
    const { arena } = this;
    const sender = this.names.indexOf(from);
    // Only a drone makes keyframes.
    if (sender < 0 || sender === this.names.length - 1) return;
    const wordsOf = (points: Float32Array): number => CLOUD_HEADER_WORDS + points.length - (points.length % 3);
    const length = clouds.reduce((sum, { points }) => sum + wordsOf(points), 0);
    const address = (arena.exports as Calls).nextMessage(list, KEYFRAME, length);
    let at = arena.field(address, WORD.data) >> 2;
    for (const { origin, points } of clouds) {
      const count = Math.floor(points.length / 3);
      arena.i32.set(new Int32Array(Float64Array.from(origin).buffer), at);
      arena.i32[at + 6] = count;
      arena.f32.set(points.subarray(0, 3 * count), at + CLOUD_HEADER_WORDS);
      at += wordsOf(points);
    }
    this.stamp(address, sender, timeS);
  }

  outgoing(address: Address): OutgoingMessage {
    const { arena, names } = this;
    const message = this.content(address);
    if (arena.field(address, WORD.to) === -1) return message;
    return { ...message, to: names.filter((_, node) => (arena.field(address, WORD.to + (node >> 5)) >> node) & 1) };
  }

  /** Of a message that the radio has carried. All its receivers get one object. */
  received(address: Address): Message | Keyframe {
    const { arena } = this;
    const ticket = arena.field(address, WORD.ticket);
    let message = arena.held.get(ticket) as Message | Keyframe | undefined;
    if (message) return message;
    const from = this.names[arena.field(address, WORD.from)];
    const sentAtS = arena.f64[(address >> 3) + DOUBLE.sentAtS];
    if (arena.field(address, WORD.topic) === KEYFRAME) message = { from, timeS: sentAtS, clouds: this.clouds(address) };
    else message = { from, ...this.content(address), sentAtS };
    if (ticket > 0) arena.held.set(ticket, message);
    return message;
  }

  clouds(keyframe: Address): Keyframe['clouds'] {
    const words = this.words(keyframe);
    const clouds: Keyframe['clouds'][number][] = [];
    for (let at = 0; at < words.length; at += CLOUD_HEADER_WORDS + 3 * words[at + 6]) {
      const [x, y, z] = new Float64Array(words.slice(at, at + 6).buffer);
      clouds.push({
        origin: [x, y, z],
        points: new Float32Array(words.buffer, 4 * (at + CLOUD_HEADER_WORDS), 3 * words[at + 6]),
      });
    }
    return clouds;
  }

  private content(address: Address): Pick<Message, 'topic' | 'data'> {
    const topic = this.arena.field(address, WORD.topic);
    const words = this.words(address);
    return { topic: TOPICS[topic], data: topic === VECTOR ? new Float32Array(words.buffer) : words };
  }

  private words(address: Address): Int32Array {
    const start = this.arena.field(address, WORD.data) >> 2;
    return this.arena.i32.slice(start, start + this.arena.field(address, WORD.length));
  }

  private stamp(address: Address, from: number, sentAtS: number): void {
    this.arena.i32[(address >> 2) + WORD.from] = from;
    this.arena.f64[(address >> 3) + DOUBLE.sentAtS] = sentAtS;
  }
}
