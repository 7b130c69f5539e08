import { enter, given, givenFlag, leave } from '../../core/kernel/host';
import { Pool } from '../../core/kernel/lists';
import { Random } from '../../core/kernel/random';
import { secondsOf, ticksAtLeast } from '../../protocol/constants';
import { Message } from '../../protocol/kernel/message';
import { GOSSIP_WANT, KEYFRAME } from '../../protocol/topics';
import { bitOf, LinkTable } from './links';

/** With limited bandwidth, a sender drops what it is given while it has this much left to transmit. */
const MAX_BACKLOG_S: f64 = 1;

const MESSAGES = 0;
const GOSSIP = 1;
const KEYFRAMES = 2;

function channelOf(topic: i32): i32 {
  return topic == KEYFRAME ? KEYFRAMES : topic <= GOSSIP_WANT ? GOSSIP : MESSAGES;
}

/** The limits of the whole link, or of one kind of traffic. */
class Limits {
  readonly delayS: f64 = given('delayS');
  readonly lossProbability: f64 = given('lossProbability');
  private readonly bandwidthBytesPerS: f64 = given('bandwidthBytesPerS');
  /** For each sender. */
  private readonly busyUntilS: StaticArray<f64>;

  constructor(nodes: i32) {
    this.busyUntilS = new StaticArray<f64>(nodes);
  }

  isFull(sender: i32, timeS: f64): bool {
    return this.busyUntilS[sender] >= timeS + MAX_BACKLOG_S;
  }

  /** Queues some bytes, and returns when the last of them has gone. */
  transmit(sender: i32, timeS: f64, bytes: f64): f64 {
    return (this.busyUntilS[sender] = max(this.busyUntilS[sender], timeS) + bytes / this.bandwidthBytesPerS);
  }
}

/** A kind of traffic. It draws its losses from a stream of its own, so that its settings change no other's luck. */
class Channel {
  /** Packets to use again. Each keeps the room of its largest content, so a keyframe's must not pass to other traffic. */
  readonly spare: Packet[] = [];

  constructor(
    readonly enabled: bool,
    readonly limits: Limits,
    readonly random: Random,
  ) {}
}

/** What one node has put on the air. `../../mission/simulation.ts` reads it in this order. */
export class RadioUse {
  messages: f64 = 0;
  messageBytes: f64 = 0;
  gossipBytes: f64 = 0;
  keyframeBytes: f64 = 0;
}

class Packet {
  readonly content: Message = new Message();
  receivers: u64 = 0;
  /** The tick by whose end the sender has transmitted all of it. */
  sentTick: i32 = 0;
  dueTick: i32 = 0;
}

/** Carries messages and keyframes over one hop. Nodes are numbered as in `LinkTable`. */
export class RadioNetwork {
  readonly use: RadioUse[] = [];
  private readonly whole: Limits;
  private readonly channels: Channel[] = [];
  /** In the order of sending. One stays until the tick after it arrives, while percepts point to its words. */
  private readonly packets: Packet[] = [];
  private tickets: i32 = 0;

  constructor(private readonly links: LinkTable) {
    const nodes = links.antennas.length;
    this.whole = new Limits(nodes);
    for (let node = 0; node < nodes; node++) this.use.push(new RadioUse());
    this.addChannel('messages');
    this.addChannel('gossip');
    this.addChannel('keyframes');
  }

  /** Whether the message with a ticket is still to be read. */
  carries(ticket: i32): bool {
    for (let low = 0, high = this.packets.length; low < high;) {
      const middle = (low + high) >> 1;
      const found = this.packets[middle].content.ticket;
      if (found == ticket) return true;
      if (found < ticket) low = middle + 1;
      else high = middle;
    }
    return false;
  }

  /** The nodes that a broadcast would reach now, but for losses. */
  reach(tick: i32, sender: i32, topic: i32): u64 {
    const channel = this.channels[channelOf(topic)];
    const timeS = secondsOf(tick);
    const open = channel.enabled && !channel.limits.isFull(sender, timeS) && !this.whole.isFull(sender, timeS);
    return open ? this.links.linked[sender] : 0;
  }

  /** Returns the message's ticket, or 0 if it has no linked addressee. */
  send(tick: i32, sender: i32, message: Message): i32 {
    const receivers = this.reach(tick, sender, message.topic) & message.to;
    if (receivers == 0) return 0;
    const kind = channelOf(message.topic);
    const use = this.use[sender];
    if (kind == MESSAGES) use.messages++;
    if (kind == MESSAGES) use.messageBytes += message.bytes;
    else if (kind == GOSSIP) use.gossipBytes += message.bytes;
    else use.keyframeBytes += message.bytes;

    const channel = this.channels[kind];
    const timeS = secondsOf(tick);
    const packet = channel.spare.length > 0 ? channel.spare.pop() : new Packet();
    this.packets.push(packet);
    packet.content.copy(message);
    packet.content.from = sender;
    packet.content.sentAtS = timeS;
    packet.receivers = this.survivors(receivers, channel);
    const sentS = max(
      channel.limits.transmit(sender, timeS, message.bytes),
      this.whole.transmit(sender, timeS, message.bytes),
    );
    packet.sentTick = max(tick + 1, i32(ticksAtLeast(sentS)));
    packet.dueTick = i32(packet.sentTick + ticksAtLeast(this.whole.delayS + channel.limits.delayS));
    return (packet.content.ticket = ++this.tickets);
  }

  /** Drops what a node that died in `tick` had not yet transmitted. */
  silence(node: i32, tick: i32): void {
    for (let i = 0; i < this.packets.length; i++) {
      const packet = this.packets[i];
      if (packet.content.from == node && packet.sentTick > tick) packet.receivers = 0;
    }
  }

  /** Forgets what arrived before a tick. */
  advanceTo(tick: i32): void {
    const packets = this.packets;
    let kept = 0;
    for (let i = 0; i < packets.length; i++) {
      const packet = packets[i];
      if (packet.dueTick >= tick && packet.receivers != 0) packets[kept++] = packet;
      else this.channels[channelOf(packet.content.topic)].spare.push(packet);
    }
    packets.length = kept;
  }

  /** Lists what reaches a node in a tick, in the order of sending. */
  collect(node: i32, tick: i32, inbox: Pool<Message>): void {
    inbox.clear();
    for (let i = 0; i < this.packets.length; i++) {
      const packet = this.packets[i];
      if (packet.dueTick == tick && packet.receivers & bitOf(node)) inbox.next().mirror(packet.content);
    }
  }

  private survivors(receivers: u64, channel: Channel): u64 {
    const keptShare = (1 - this.whole.lossProbability) * (1 - channel.limits.lossProbability);
    for (let rest = receivers; keptShare < 1 && rest != 0; rest &= rest - 1) {
      if (channel.random.next() >= keptShare) receivers ^= rest & -rest;
    }
    return receivers;
  }

  private addChannel(name: string): void {
    const random = new Random(given('seed'), this.channels.length);
    enter(name);
    this.channels.push(new Channel(givenFlag('enabled'), new Limits(this.use.length), random));
    leave();
  }
}
