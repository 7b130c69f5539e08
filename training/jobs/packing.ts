// A mission's decisions travel as two arrays. As thousands of small objects they cost more to copy than to learn from.
import { z } from 'zod';
import type { Decision, Link, Trajectory } from '../experience.js';

/** `floats` holds every array, end to end, and `numbers` their lengths and all else. */
export const packedSchema = z.object({
  decisions: z.int(),
  floats: z.custom<Float32Array>((value) => value instanceof Float32Array),
  numbers: z.custom<Float64Array>((value) => value instanceof Float64Array),
});

export type PackedTrajectories = z.infer<typeof packedSchema>;

/** The length of an array, or the episode of a link, that is not there. */
const NONE = -1;

export function packTrajectories(trajectories: readonly Trajectory[]): PackedTrajectories {
  const arrays: Float32Array[] = [];
  const numbers = [trajectories.length];
  function write(array: Float32Array | null | undefined): void {
    numbers.push(array?.length ?? NONE);
    if (array) arrays.push(array);
  }
  for (const { decisions, truncatedAt } of trajectories) {
    numbers.push(decisions.length);
    for (const { input, action, criticInput, logProbability, reward, durationS, link } of decisions) {
      for (const array of [input, action, criticInput]) write(array);
      numbers.push(logProbability, reward, durationS, link?.episode ?? NONE);
      if (!link) continue;
      numbers.push(link.step, link.index, link.previous, link.senders.length, ...link.senders);
      write(link.hiddenState);
    }
    write(truncatedAt);
  }
  const floats = new Float32Array(arrays.reduce((sum, array) => sum + array.length, 0));
  arrays.reduce((offset, array) => (floats.set(array, offset), offset + array.length), 0);
  const decisions = trajectories.reduce((sum, trajectory) => sum + trajectory.decisions.length, 0);
  return { decisions, floats, numbers: Float64Array.from(numbers) };
}

export function unpackTrajectories({ floats, numbers }: PackedTrajectories): Trajectory[] {
  let [at, offset] = [0, 0];
  const next = (): number => numbers[at++];
  const list = <Item>(read: () => Item): Item[] => Array.from({ length: next() }, read);
  function optionalArray(): Float32Array | undefined {
    const length = next();
    return length === NONE ? undefined : floats.subarray(offset, (offset += length));
  }
  const array = (): Float32Array => optionalArray() as Float32Array;
  function link(): Link | undefined {
    const episode = next();
    if (episode === NONE) return undefined;
    return {
      episode,
      step: next(),
      index: next(),
      previous: next(),
      senders: list(next),
      hiddenState: optionalArray(),
    };
  }
  const decision = (): Decision => ({
    input: array(),
    action: array(),
    criticInput: array(),
    logProbability: next(),
    reward: next(),
    durationS: next(),
    link: link(),
  });
  return list(() => ({ decisions: list(decision), truncatedAt: optionalArray() ?? null }));
}
