import type { Random } from '../core/random.js';
import { secondsOf, ticksAtLeast } from '../flight/timing.js';
import type { Message, OutgoingMessage, Payload } from '../protocol/message.js';
import type { Keyframe } from '../protocol/percept.js';
import type { RadioSpec } from '../protocol/specs.js';
import type { LinkTable } from './line-of-sight.js';

/** With limited bandwidth, a sender drops what it is given while it has this much left to transmit. */
const MAX_BACKLOG_S = 1;

interface Packet {
  readonly content: Message | Keyframe;
  readonly sender: number;
  readonly receivers: readonly number[];
  /** The tick by whose end the sender has transmitted all of it. */
  readonly sentTick: number;
  readonly dueTick: number;
}

/** Carries messages and keyframes over one hop. Nodes are numbered as in `LinkTable`. */
export class RadioNetwork {
  readonly use: readonly RadioUse[];
  private inFlight: Packet[] = [];
  private arrived: Packet[] = [];
  private readonly busyUntilS: number[];

  constructor(
    private readonly names: readonly string[],
    private readonly spec: RadioSpec,
    private readonly random: Random,
  ) {
    this.use = names.map(() => ({ messages: 0, messageBytes: 0, keyframeBytes: 0 }));
    this.busyUntilS = names.map(() => 0);
  }

  sendMessage(links: LinkTable, tick: number, sender: number, { topic, data, to }: OutgoingMessage): void {
    const receivers = this.reachable(links, tick, sender, to);
    if (receivers.length === 0) return;
    const bytes = payloadBytes(data);
    this.use[sender].messages++;
    this.use[sender].messageBytes += bytes;
    const message = { from: this.names[sender], topic, data: detach(data), sentAtS: secondsOf(tick) };
    this.transmit(tick, sender, receivers, message, bytes);
  }

  /** The clouds are thinned only if someone can receive them. */
  sendKeyframe(links: LinkTable, tick: number, sender: number, maker: { clouds(): Keyframe['clouds'] }): void {
    const receivers = this.reachable(links, tick, sender);
    if (receivers.length === 0) return;
    const keyframe = { from: this.names[sender], timeS: secondsOf(tick), clouds: maker.clouds() };
    const bytes = keyframeBytes(keyframe);
    this.use[sender].keyframeBytes += bytes;
    this.transmit(tick, sender, receivers, keyframe, bytes);
  }

  /** Drops what a node that died in `tick` had not yet transmitted. */
  silence(node: number, tick: number): void {
    this.inFlight = this.inFlight.filter((packet) => packet.sender !== node || packet.sentTick <= tick);
  }

  /** Lets what is due arrive, in place of what arrived in the tick before. */
  advanceTo(tick: number): void {
    if (this.inFlight.length === 0 && this.arrived.length === 0) return;
    const packets = this.inFlight;
    this.arrived = [];
    this.inFlight = [];
    for (const packet of packets) (packet.dueTick <= tick ? this.arrived : this.inFlight).push(packet);
  }

  /** Adds what has just reached a node to its lists, in the order of sending. */
  collect(node: number, messages: Message[], keyframes: Keyframe[]): void {
    for (const { content, receivers } of this.arrived) {
      if (!receivers.includes(node)) continue;
      if ('topic' in content) messages.push(content);
      else keyframes.push(content);
    }
  }

  private reachable(links: LinkTable, tick: number, sender: number, to?: readonly string[]): number[] {
    const receivers: number[] = [];
    if (this.busyUntilS[sender] >= secondsOf(tick) + MAX_BACKLOG_S) return receivers;
    for (let node = 0; node < this.names.length; node++) {
      if (links.has(sender, node) && (!to || to.includes(this.names[node]))) receivers.push(node);
    }
    return receivers;
  }

  private transmit(tick: number, sender: number, linked: number[], content: Packet['content'], bytes: number): void {
    const { bandwidthBytesPerS, delayS, lossProbability } = this.spec;
    let sentTick = tick + 1;
    if (bandwidthBytesPerS !== null) {
      this.busyUntilS[sender] = Math.max(this.busyUntilS[sender], secondsOf(tick)) + bytes / bandwidthBytesPerS;
      sentTick = Math.max(sentTick, ticksAtLeast(this.busyUntilS[sender]));
    }
    const receivers = lossProbability > 0 ? linked.filter(() => this.random.next() >= lossProbability) : linked;
    this.inFlight.push({ content, sender, receivers, sentTick, dueTick: sentTick + ticksAtLeast(delayS) });
  }
}

/** What one node has put on the air. A broadcast counts once, and what has no linked addressee does not count. */
export interface RadioUse {
  /** The number of messages sent. */
  messages: number;
  /** The size of their payloads. */
  messageBytes: number;
  /** The size of the LiDAR keyframes sent. */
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
