import { basename, normalize } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { parseDecimal } from '../../files/numbers.js';
import { attempt, type Launch, type LaunchSetting } from './launch.js';
import { isSpawned } from './spawned.js';

/**
 * How to recognise one parameter of the mission among a launch file's settings, whose names differ between releases.
 */
export interface MissionParameter {
  readonly what: string;
  /** A setting, or a file, with such a name is preferred. */
  readonly name: RegExp;
  /** If given, any setting with such a value is a candidate, whatever its name. */
  readonly value?: RegExp;
  /** Whether a value of any form is a path, as one that fits `value` is. */
  readonly isPath?: boolean;
}

export const FACTS = {
  world: { what: 'world file', name: /^world(_name|_file)?$/, value: /\.(world|sdf)$/i },
  points: { what: 'interest point file', name: /interest/i, value: /\.pcd$/i },
  boxes: { what: 'box file', name: /box/i, value: /box[^/\\]*\.ya?ml$/i },
  boxFolder: { what: 'bounding_box_path', name: /^bounding_box(es)?_(path|dir|folder)$/, isPath: true },
  cameras: { what: 'camera table', name: /^ppcom/, value: /ppcom[^]*\.txt$/i },
  duration: { what: 'mission_duration', name: /^mission_duration$/ },
  manualTrigger: { what: 'manual_trigger', name: /^manual_trigger$/ },
} satisfies Record<string, MissionParameter>;

/** So that 600 and 600.0 agree, as do True and true. */
const plainForm = (text: string): string =>
  Number.isNaN(parseDecimal(text)) ? text.toLowerCase() : String(Number(text));

/**
 * The parameter's value from the setting that is nearest to the scene's own file. Throws if equally good settings
 * disagree.
 */
export function findFact(launch: Launch, fact: MissionParameter): string | undefined {
  const { path, settings, warnings } = launch;
  /** By parameter, so that the last value of each stays, at the best rank that any of its values had. */
  const found = new Map<string | LaunchSetting, { value: string; rank: number; named: boolean }>();
  for (const setting of settings) {
    const text = valueOf(setting, fact, warnings);
    if (text === undefined || (/\.sdf$/i.test(text) && isSpawned(launch, text))) continue;
    const key = (setting.key && attempt(setting.key)) ?? setting;
    found.set(key, {
      value: fact.value || fact.isPath ? normalize(text).replace(/(?<=.)[/\\]$/, '') : plainForm(text),
      rank: Math.min(setting.rank, found.get(key)?.rank ?? Infinity),
      named: fact.name.test(setting.name) || fact.name.test(basename(text)),
    });
  }
  const candidates = [...found.values()];
  const pool = candidates.some(({ named }) => named) ? candidates.filter(({ named }) => named) : candidates;
  const least = Math.min(...pool.map(({ rank }) => rank));
  const values = [...new Set(pool.filter(({ rank }) => rank === least).map(({ value }) => value))];
  if (values.length > 1)
    throw new InputError(`${path}: gives more than one ${fact.what}: ${values.join(', ')}. Keep one.`);
  return values.at(0);
}

export function requireFact(launch: Launch, fact: MissionParameter): string {
  const value = findFact(launch, fact);
  if (value !== undefined) return value;
  throw new InputError(`${launch.path}: gives no ${fact.what}. Add an <arg> or <param> for it.${causesIn(launch)}`);
}

/** What could not be followed, to end the message about something that the launch files lack. */
export const causesIn = ({ warnings }: Launch): string => [...warnings].map((warning) => `\n${warning}`).join('');

function valueOf(setting: LaunchSetting, fact: MissionParameter, warnings: Set<string>): string | undefined {
  const named = fact.name.test(setting.name);
  if (!named && (!fact.value || setting.isLoaded)) return undefined;
  try {
    const value = setting.active() ? setting.value()?.trim() : undefined;
    return value !== undefined && (fact.value?.test(value) ?? true) && (value !== '' || !fact.isPath)
      ? value
      : undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // A setting whose name matches must be readable. An unreadable one with another name is ignored, as it may be
    // another node's.
    if (named && setting.rank < 2 && (fact.value?.test(setting.written) ?? true)) throw error;
    if (named) warnings.add(`Ignored the setting ${setting.name}, which may give the ${fact.what}. (${error.message})`);
    return undefined;
  }
}
