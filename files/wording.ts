import { closest, distance } from 'fastest-levenshtein';
import { InputError } from '../src/core/errors.js';

const SHOWN_CHARACTERS = 40;

/** Receives what the user should know about a file that was read all the same. */
export type Warn = (message: string) => void;

/**
 * Runs `read`, and gathers its warnings. They join the message of a refusal, whose cause they often name: a mesh on its
 * side, for one, is refused for what follows from that.
 */
export async function withWarnings<Result>(read: (warn: Warn) => Promise<Result>): Promise<[Result, string[]]> {
  const warnings = new Set<string>();
  try {
    return [await read((message) => warnings.add(message)), [...warnings]];
  } catch (error) {
    if (!(error instanceof InputError) || warnings.size === 0) throw error;
    throw new InputError([error.message, ...warnings].join('\n'), { cause: error });
  }
}

/** The sentence that follows a name that is not known. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none.';
  const lowered = known.map((candidate) => candidate.toLowerCase());
  const wanted = name.toLowerCase().replace(/[\s_-]/g, '');
  const nearest = closest(wanted, lowered);
  const match =
    distance(wanted, nearest) <= Math.min(2, wanted.length / 3)
      ? nearest
      : lowered.find((candidate) => wanted.length > 2 && candidate.startsWith(wanted));
  return match ? `Did you mean "${known[lowered.indexOf(match)]}"?` : `Choose from: ${known.join(', ')}.`;
}

/** A user's value, short enough for a message. */
export function quote(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === 'object' && value !== null) return 'an object';
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > SHOWN_CHARACTERS ? `${value.slice(0, SHOWN_CHARACTERS)}…` : value);
}
