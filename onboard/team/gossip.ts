import type { Command } from '../../src/protocol/command.js';
import type { OutgoingMessage } from '../../src/protocol/message.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, NodePolicy } from '../../src/protocol/policy.js';

const ENTRY = 'gossip/entry';
const HAVE = 'gossip/have';
const WANT = 'gossip/want';
/** An entry begins with its author and channel, in one word, and its number. */
const HEADER = 2;
const CHANNEL_SHIFT = 16;
const authorOf = (entry: Int32Array): number => entry[0] & ((1 << CHANNEL_SHIFT) - 1);
const BEACON_PERIOD_S = 1;
/** One request is outstanding at a time, so that several neighbours do not all send the same entries. */
const REQUEST_GAP_S = 0.25;
const MAX_REQUESTED = 64;

export interface GossipEntry {
  /** The author's place in the fleet. */
  readonly author: number;
  readonly body: Int32Array;
}

/**
 * Anti-entropy gossip, which replicates each drone's append-only log over one-hop links. An author broadcasts an entry
 * once. Nodes advertise a version vector, and pull what they lack from a neighbour, so lost entries still arrive.
 */
export class GossipProtocol {
  private readonly self: number;
  private readonly logs: (Int32Array | undefined)[][];
  /** The version vector: for each author, how many entries are held without a gap. */
  private readonly have: Int32Array;
  private outbox: OutgoingMessage[] = [];
  private beaconAtS = -Infinity;
  private requestAtS = -Infinity;
  private links = 0;

  /** In a fleet of mixed software, entries of another `channel` are passed on but not read. */
  constructor(
    briefing: Briefing,
    private readonly channel = 0,
  ) {
    this.self = briefing.fleet.findIndex((drone) => drone.name === briefing.self);
    this.logs = briefing.fleet.map(() => []);
    this.have = new Int32Array(briefing.fleet.length);
  }

  hasHeard(author: number): boolean {
    const latest = this.logs[author].at(-1);
    return latest !== undefined && this.canRead(latest);
  }

  publish(body: readonly number[]): void {
    const data = new Int32Array(HEADER + body.length);
    data[0] = this.self | (this.channel << CHANNEL_SHIFT);
    data[1] = this.have[this.self];
    data.set(body, HEADER);
    this.store(data);
    this.outbox.push({ topic: ENTRY, data });
  }

  /** Answers this tick's messages, and returns the entries that are new, in no particular order. */
  receive({ messages, timeS, neighbors }: Percept): GossipEntry[] {
    const fresh: GossipEntry[] = [];
    for (const { topic, data } of messages) {
      if (topic === ENTRY && data instanceof Int32Array && this.store(data) && this.canRead(data)) {
        fresh.push({ author: authorOf(data), body: data.subarray(HEADER) });
      }
    }
    for (const { topic, data, from } of messages) {
      if (!(data instanceof Int32Array)) continue;
      if (topic === WANT) this.answer(from, data);
      else if (topic === HAVE && timeS - this.requestAtS > REQUEST_GAP_S && this.request(from, data)) {
        this.requestAtS = timeS;
      }
    }
    // A new link may be brief.
    if (timeS - this.beaconAtS >= (neighbors.length > this.links ? REQUEST_GAP_S : BEACON_PERIOD_S)) {
      this.beaconAtS = timeS;
      this.outbox.push({ topic: HAVE, data: this.have.slice() });
    }
    this.links = neighbors.length;
    return fresh;
  }

  /** Hands over the messages to send in this tick. */
  outgoing(): OutgoingMessage[] {
    const messages = this.outbox;
    this.outbox = [];
    return messages;
  }

  private canRead(entry: Int32Array): boolean {
    return entry[0] >> CHANNEL_SHIFT === this.channel;
  }

  private store(data: Int32Array): boolean {
    const author = authorOf(data);
    const log = this.logs[author];
    if (log[data[1]]) return false;
    while (log.length < data[1]) log.push(undefined);
    log[data[1]] = data;
    while (log[this.have[author]]) this.have[author]++;
    return true;
  }

  private request(peer: string, theirs: Int32Array): boolean {
    const wanted: number[] = [];
    for (let author = 0; author < theirs.length; author++) {
      for (let number = this.have[author]; number < theirs[author] && wanted.length < 2 * MAX_REQUESTED; number++) {
        if (!this.logs[author][number]) wanted.push(author, number);
      }
    }
    if (wanted.length > 0) this.outbox.push({ topic: WANT, data: Int32Array.from(wanted), to: [peer] });
    return wanted.length > 0;
  }

  private answer(peer: string, wanted: Int32Array): void {
    for (let i = 0; i < wanted.length; i += 2) {
      const data = this.logs[wanted[i]][wanted[i + 1]];
      if (data) this.outbox.push({ topic: ENTRY, data, to: [peer] });
    }
    // A full request means that the peer lacks more.
    if (wanted.length >= 2 * MAX_REQUESTED) this.beaconAtS = -Infinity;
  }
}

/**
 * A store-and-forward program for the station: it keeps the drones' log entries, and passes them on to any drone that
 * gets a link. Return one from `Policy.station`.
 */
export class Relay implements NodePolicy {
  private readonly gossip: GossipProtocol;

  /** Takes the station's briefing. */
  constructor(briefing: Briefing) {
    this.gossip = new GossipProtocol(briefing);
  }

  /** Takes the station's percept, and returns a command with the messages to forward. */
  act(percept: Percept): Command {
    this.gossip.receive(percept);
    return { messages: this.gossip.outgoing() };
  }
}
