import { Message } from '../../../src/protocol/kernel/message';
import { Port } from '../../../src/protocol/kernel/port';
import { GOSSIP_ENTRY, GOSSIP_HAVE, GOSSIP_WANT } from '../../../src/protocol/topics';

/** An entry begins with its author and channel, in one word, and its number. */
export type Entry = StaticArray<i32>;
export const ENTRY_HEADER = 2;
const CHANNEL_SHIFT = 16;
/** More than a day of one entry a tick. */
const MAX_ENTRIES = 1 << 20;
const BEACON_PERIOD_S: f64 = 1;
/** One request is outstanding at a time, so that several neighbours do not all send the same entries. */
const REQUEST_GAP_S = 0.25;
const MAX_REQUESTED = 64;

/** The author's place in the fleet. */
export function authorOf(entry: Entry): i32 {
  return entry[0] & ((1 << CHANNEL_SHIFT) - 1);
}

/**
 * Anti-entropy gossip, which replicates each drone's append-only log over one-hop links. An author broadcasts an entry
 * once. Nodes advertise a version vector, and pull what they lack from a neighbour, so lost entries still arrive.
 * Any program may send on these topics, so no number in a message is trusted.
 */
export class GossipProtocol {
  /** The entries that the last `receive` brought, in no particular order. */
  readonly fresh: Entry[] = [];
  private readonly logs: (Entry | null)[][] = [];
  /** The version vector: for each author, how many entries are held without a gap. */
  private readonly have: StaticArray<i32>;
  private beaconAtS: f64 = -Infinity;
  private requestAtS: f64 = -Infinity;
  private links: i32 = 0;

  /** In a fleet of mixed software, entries of another `channel` are passed on but not read. */
  constructor(
    private readonly port: Port,
    private readonly channel: i32,
  ) {
    this.have = new StaticArray<i32>(port.roster.fleet.length);
    for (let author = 0; author < this.have.length; author++) this.logs.push([]);
  }

  /** Takes an entry with room for its header. */
  publish(entry: Entry): void {
    entry[0] = this.port.index | (this.channel << CHANNEL_SHIFT);
    entry[1] = this.have[this.port.index];
    this.store(entry);
    this.send(entry);
  }

  /** Answers this tick's messages. */
  receive(): void {
    const percept = this.port.percept;
    const messages = percept.messages;
    const timeS = percept.timeS;
    this.fresh.length = 0;
    for (let i = 0; i < messages.length; i++) if (messages[i].topic == GOSSIP_ENTRY) this.take(messages[i]);
    for (let i = 0; i < messages.length; i++) {
      if (messages[i].topic == GOSSIP_WANT) this.answer(messages[i]);
      else if (messages[i].topic == GOSSIP_HAVE && timeS - this.requestAtS > REQUEST_GAP_S) this.request(messages[i]);
    }
    const links = i32(popcnt(percept.neighbors));
    // A new link may be brief.
    if (timeS - this.beaconAtS >= (links > this.links ? REQUEST_GAP_S : BEACON_PERIOD_S)) {
      this.beaconAtS = timeS;
      const beacon = this.port.outbox.next().begin(GOSSIP_HAVE, this.have.length);
      memory.copy(beacon.data, changetype<usize>(this.have), 4 * this.have.length);
    }
    this.links = links;
  }

  private find(author: i32, number: i32): Entry | null {
    return u32(author) < u32(this.logs.length) && u32(number) < u32(this.logs[author].length)
      ? this.logs[author][number]
      : null;
  }

  private send(entry: Entry): Message {
    return this.port.outbox.next().point(GOSSIP_ENTRY, changetype<usize>(entry), entry.length);
  }

  private take(message: Message): void {
    if (message.length < ENTRY_HEADER) return;
    let entry = changetype<Entry>(message.data);
    if (
      authorOf(entry) >= this.logs.length ||
      u32(entry[1]) >= u32(MAX_ENTRIES) ||
      this.find(authorOf(entry), entry[1])
    )
      return;
    if (!message.lasting) {
      entry = new StaticArray<i32>(message.length);
      memory.copy(changetype<usize>(entry), message.data, 4 * message.length);
    }
    this.store(entry);
    if (entry[0] >> CHANNEL_SHIFT == this.channel) this.fresh.push(entry);
  }

  private store(entry: Entry): void {
    const author = authorOf(entry);
    const log = this.logs[author];
    while (log.length <= entry[1]) log.push(null);
    log[entry[1]] = entry;
    while (this.find(author, this.have[author])) this.have[author]++;
  }

  private request(beacon: Message): void {
    const outbox = this.port.outbox;
    const wanted = outbox.next().begin(GOSSIP_WANT, 2 * MAX_REQUESTED);
    let count = 0;
    for (let author = 0; author < min(beacon.length, this.logs.length); author++) {
      for (let number = this.have[author]; number < beacon.word(author) && count < MAX_REQUESTED; number++) {
        if (!this.find(author, number)) store<i64>(wanted.data + 8 * count++, (i64(number) << 32) | author);
      }
    }
    wanted.length = 2 * count;
    wanted.bytes = 8 * count;
    wanted.to = u64(1) << beacon.from;
    if (count > 0) this.requestAtS = this.port.percept.timeS;
    else outbox.length--;
  }

  private answer(wanted: Message): void {
    for (let i = 0; i + 1 < wanted.length; i += 2) {
      const entry = this.find(wanted.word(i), wanted.word(i + 1));
      if (entry) this.send(entry).to = u64(1) << wanted.from;
    }
    // A full request means that the peer lacks more.
    if (wanted.length >= 2 * MAX_REQUESTED) this.beaconAtS = -Infinity;
  }
}
