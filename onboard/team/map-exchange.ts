import type { OutgoingMessage } from '../../src/protocol/message.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import type { VoxelMap } from '../map/voxel-map.js';
import { GossipProtocol } from './gossip.js';

/** The autopilot and the baselines use the channels before it. */
const CHANNEL = 2;
const PUBLISH_PERIOD_S = 1;
const LAYERS = ['free', 'occupied', 'inspected'] as const;
/** Most of a map stays the same, and a native comparison skips a run of this many words far faster than a loop. */
const RUN_WORDS = 512;

/** Adds the index and the new bits of each word that differs to `body`, and brings `told` up to date. */
function takeChanges(words: Int32Array, told: Int32Array, body: number[]): void {
  const [now, before] = [words, told].map((each) => Buffer.from(each.buffer, each.byteOffset, each.byteLength));
  for (let first = 0; first < words.length; first += RUN_WORDS) {
    const end = Math.min(words.length, first + RUN_WORDS);
    if (now.compare(before, 4 * first, 4 * end, 4 * first, 4 * end) === 0) continue;
    for (let word = first; word < end; word++) {
      if (words[word] === told[word]) continue;
      body.push(word, words[word] & ~told[word]);
      told[word] = words[word];
    }
  }
}

/**
 * Keeps the voxel maps of a team alike. Once a second a drone gossips what its map has gained, as the changed words of
 * each layer: a count, and then pairs of an index and bits. A photographer has only its images to tell of.
 */
export class MapExchange {
  private readonly gossip: GossipProtocol;
  /** For each layer that this drone publishes, the cells that the team has been told of. */
  private readonly told: (Int32Array | null)[];
  private publishedAtS = 0;

  constructor(
    briefing: Briefing,
    private readonly map: VoxelMap,
  ) {
    this.gossip = new GossipProtocol(briefing, CHANNEL);
    const maps = Boolean(ownSpec(briefing).lidar);
    this.told = LAYERS.map((layer) => (maps || layer === 'inspected' ? new Int32Array(map[layer].words.length) : null));
  }

  /** Call it once a tick, after the mapper. */
  update(percept: Percept): void {
    for (const { body } of this.gossip.receive(percept)) this.merge(body);
    if (percept.timeS - this.publishedAtS < PUBLISH_PERIOD_S - 1e-6) return;
    this.publishedAtS = percept.timeS;
    const body = this.news();
    if (body.length > LAYERS.length) this.gossip.publish(body);
  }

  /** Hands over the messages to send in this tick. */
  takeMessages(): OutgoingMessage[] {
    return this.gossip.outgoing();
  }

  private news(): number[] {
    const body: number[] = [];
    LAYERS.forEach((layer, index) => {
      const [{ words }, told] = [this.map[layer], this.told[index]];
      const head = body.push(0) - 1;
      if (told) takeChanges(words, told, body);
      body[head] = (body.length - head - 1) / 2;
    });
    return body;
  }

  private merge(body: Int32Array): void {
    const { map } = this;
    let at = 0;
    LAYERS.forEach((layer, index) => {
      const [{ words }, told] = [map[layer], this.told[index]];
      for (let count = body[at++]; count > 0; count--, at += 2) {
        const word = body[at];
        if (told) told[word] |= body[at + 1];
        if (layer === 'free') words[word] |= body[at + 1];
        for (let bits = body[at + 1] & ~words[word]; bits !== 0; bits &= bits - 1) {
          const address = 32 * word + 31 - Math.clz32(bits & -bits);
          map.addOccupied(address);
          if (layer === 'inspected') map.addInspected(address);
        }
      }
    });
  }
}
