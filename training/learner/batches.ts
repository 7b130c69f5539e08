import type { Batch } from '../../agents/learned/networks/network.js';
import type { Random } from '../../src/core/random.js';
import type { Example, Link } from '../experience.js';

const DEFAULT_SEQUENCE_LENGTH = 8;

/** The decisions of a whole team over so many steps, in their order. A sample with no link stands alone. */
function sequencesOf<T extends Example>(samples: readonly T[], length: number): T[][] {
  const sequences = new Map<unknown, T[]>();
  for (const sample of samples) {
    const key = sample.link ? `${sample.link.episode}/${Math.floor(sample.link.step / length)}` : sequences.size;
    const sequence = sequences.get(key);
    if (sequence) sequence.push(sample);
    else sequences.set(key, [sample]);
  }
  return [...sequences.values()].map((each) => each.sort((a, b) => (a.link as Link).index - (b.link as Link).index));
}

/** Shuffled minibatches of whole sequences. Their sizes are nearly equal, so that no step rests on a few samples. */
export function minibatchesOf<T extends Example>(
  samples: readonly T[],
  size: number,
  random: Random,
  sequenceLength = DEFAULT_SEQUENCE_LENGTH,
): T[][] {
  const shuffled = random.shuffle(sequencesOf(samples, sequenceLength));
  const count = Math.min(shuffled.length, Math.ceil(samples.length / size));
  const edge = (i: number): number => Math.round((i * shuffled.length) / count);
  return Array.from({ length: count }, (_, i) => shuffled.slice(edge(i), edge(i + 1)).flat());
}

/** Turns the links between decisions into places in the batch. */
export function batchOf(samples: readonly Example[]): Batch {
  const inputs = samples.map(({ input }) => input);
  const rows = new Map<string, number>();
  const rowOf = (link: Link | undefined, index = -1): number => rows.get(`${link?.episode}/${index}`) ?? -1;
  const [previous, senders]: [number[], number[][]] = [[], []];
  samples.forEach(({ link }, row) => {
    previous.push(rowOf(link, link?.previous));
    senders.push(link?.senders.map((sender) => rowOf(link, sender)) ?? []);
    if (link) rows.set(`${link.episode}/${link.index}`, row);
  });
  return { inputs, hiddenStates: samples.map(({ link }) => link?.hiddenState), previous, senders };
}
