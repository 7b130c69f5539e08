import type { Random } from '../core/random.js';
import { secondsOf, ticksAtLeast } from '../flight/timing.js';
import type { Message, OutgoingMessage } from '../protocol/message.js';
import type { Keyframe } from '../protocol/percept.js';
import type { RadioSpec } from '../protocol/specs.js';
import type { LinkTable } from './links.js';
import { detach, keyframeBytes, payloadBytes, type RadioUse } from './payload.js';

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
