// The entries of an evaluation: single policies, and methods that have been trained several times.
import { existsSync } from 'node:fs';
import { InputError } from '../src/core/errors.js';

/** One method, trained several times. It counts as one entry, whose intervals cover the variation between the runs. */
export interface TrainingRuns {
  /** The entry's name in the results. */
  readonly name: string;
  /** The policy that each training seed gave: the path of a training folder, a checkpoint or a module. */
  readonly runs: readonly string[];
}

export type Entry = string | TrainingRuns;

/** Splits at each plus sign that is not part of a file's path. */
function splitRuns(list: string): string[] {
  const parts = list.split('+');
  const runs: string[] = [];
  while (parts.length > 0) {
    let count = parts.length;
    while (count > 1 && !existsSync(parts.slice(0, count).join('+').trim())) count--;
    runs.push(parts.splice(0, count).join('+').trim());
  }
  return runs;
}

/** Reads `name=a+b+c`, in which the name may be left out. The path of a file stays as it is, whatever signs it holds. */
export function parseEntry(entry: Entry): Entry {
  if (typeof entry !== 'string' || !/[=+]/.test(entry) || existsSync(entry)) return entry;
  const [first] = splitRuns(entry);
  const startsWithFile = first.includes('=') && existsSync(first);
  const [, name = entry, list = entry] = (!startsWithFile && /^([^=/\\]*)=(.*)$/s.exec(entry)) || [];
  const runs = splitRuns(list);
  if (name.trim() === '' || runs.includes('')) {
    throw new InputError(`policy: "${entry}" lacks a name or a path. Write: NAME=RUN_A+RUN_B+RUN_C`);
  }
  return { name: name.trim(), runs };
}

/** Items by a key, in the order of each key's first item. */
export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Item[][] {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups.values()];
}
