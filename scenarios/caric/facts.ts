import { basename, normalize } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { parseDecimal } from '../files/numbers.js';
import { attempt, type Launch, type Setting } from './launch.js';

/** How a fact of the mission is told among a launch file's settings, whose names differ between releases. */
export interface Fact {
  readonly what: string;
  /** A setting, or a file, with such a name is preferred. */
  readonly name: RegExp;
  /** If given, any setting with such a value is a candidate, whatever its name. */
  readonly value?: RegExp;
}

export const FACTS = {
  world: { what: 'world file', name: /^world(_name|_file)?$/, value: /\.(world|sdf)$/i },
  points: { what: 'interest point file', name: /interest/i, value: /\.pcd$/i },
  boxes: { what: 'box file', name: /box/i, value: /box[^/\\]*\.ya?ml$/i },
  cameras: { what: 'camera table', name: /^ppcom/, value: /ppcom[^]*\.txt$/i },
  duration: { what: 'mission_duration', name: /^mission_duration$/ },
  manualTrigger: { what: 'manual_trigger', name: /^manual_trigger$/ },
} satisfies Record<string, Fact>;

/** So that 600 and 600.0 agree, as do True and true. */
const plainForm = (text: string): string =>
  Number.isNaN(parseDecimal(text)) ? text.toLowerCase() : String(Number(text));

/** The fact's value where it is most directly used. Throws if equally good settings disagree. */
export function findFact({ path, settings }: Launch, fact: Fact): string | undefined {
  const candidates = settings.flatMap((setting) => {
    const value = valueOf(setting, fact);
    if (value === undefined) return [];
    const named = fact.name.test(setting.name) || fact.name.test(basename(value));
    return { value: fact.value ? normalize(value) : plainForm(value), rank: setting.rank, named };
  });
  const pool = candidates.some(({ named }) => named) ? candidates.filter(({ named }) => named) : candidates;
  const least = Math.min(...pool.map(({ rank }) => rank));
  const values = [...new Set(pool.filter(({ rank }) => rank === least).map(({ value }) => value))];
  if (values.length > 1)
    throw new InputError(`${path}: gives more than one ${fact.what}: ${values.join(', ')}. Keep one.`);
  return values.at(0);
}

export function requireFact(launch: Launch, fact: Fact): string {
  const value = findFact(launch, fact);
  if (value !== undefined) return value;
  const hint = launch.unread.length > 0 ? ` These includes could not be read: ${launch.unread.join(', ')}.` : '';
  throw new InputError(`${launch.path}: gives no ${fact.what}. Add an <arg> or <param> for it.${hint}`);
}

function valueOf(setting: Setting, fact: Fact): string | undefined {
  const named = fact.name.test(setting.name);
  // What is plainly the fact must be readable. Anything else that cannot be read is another node's business.
  const plain = named && setting.rank < 2 && (fact.value?.test(setting.written) ?? true);
  if (!named && !fact.value) return undefined;
  const read = (): string | undefined => (setting.active() ? setting.value()?.trim() : undefined);
  const value = plain ? read() : attempt(read);
  return value !== undefined && (fact.value?.test(value) ?? true) ? value : undefined;
}
