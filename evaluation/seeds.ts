import { SEEDS, type SeedRange } from '../scenarios/model/seeds.js';
import { InputError } from '../src/core/errors.js';

const MAX_SEEDS = 10_000;
/** What a bare `test`, `validation` or `train` stands for: that many of the range's first seeds. */
const NAMED_COUNT = 10;
const WHOLE_NUMBERS: SeedRange = { first: 0, count: Number.MAX_SAFE_INTEGER };

const fault = (problem: string): InputError =>
  new InputError(`seeds: ${problem}. Write a list such as 0-9, or 1,5,10-12, or validation:0-19.`);

function expand(part: string): number[] {
  const match = /^(?:(train|validation|test)(?::|$))?(?:(\d+)(?:\s*[-–]\s*(\d+))?)?$/.exec(part);
  if (!match || part === '' || part.endsWith(':')) throw fault(`"${part}" is not a seed or a range`);
  const [, name, from, to] = match as (string | undefined)[];
  const range = name ? SEEDS[name as keyof typeof SEEDS] : WHOLE_NUMBERS;
  const first = Number(from ?? 0);
  const last = Number(to ?? from ?? NAMED_COUNT - 1);
  if (last < first) throw fault(`"${part}" runs backwards`);
  if (last >= range.count) throw fault(`"${part}" goes beyond ${range.count - 1}`);
  if (last - first >= MAX_SEEDS) throw fault(`"${part}" holds more than ${MAX_SEEDS} seeds`);
  return Array.from({ length: last - first + 1 }, (_, i) => range.first + first + i);
}

/** Seeds from a list of numbers, or from text such as `0-9,20` or `validation:0-19`, whose ranges are inclusive. */
export function parseSeeds(seeds: string | readonly number[]): number[] {
  const list = typeof seeds === 'string' ? seeds.split(',').flatMap((part) => expand(part.trim())) : [...seeds];
  if (list.length === 0 || list.length > MAX_SEEDS) throw fault(`there must be from 1 to ${MAX_SEEDS}`);
  const seen = new Set<number>();
  for (const seed of list) {
    if (!Number.isSafeInteger(seed) || seed < 0) throw fault(`${seed} is not a whole number from 0`);
    // A mission that counted twice would narrow the intervals for nothing.
    if (seen.has(seed)) throw fault(`${seed} is given twice`);
    seen.add(seed);
  }
  return list;
}
