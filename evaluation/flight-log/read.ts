import { z } from 'zod';
import { InputError } from '../../src/core/errors.js';
import type { GimbalState } from '../../src/protocol/percept.js';
import type { BodyState } from '../../src/scoring/capture.js';
import { checkVersion } from '../../files/config.js';
import { readText } from '../../files/read.js';
import { parseWith } from '../../files/validate.js';
import { quote } from '../../files/wording.js';

export const FLIGHT_LOG_VERSION = 1;
const LAYOUT = 'A flight log has one whole JSON object on each line.';
/** A quaternion that was rounded to two decimals is still this close to unit length. */
const UNIT_TOLERANCE = 0.02;

/** One line of a flight log. */
export interface LogEntry {
  /** The file and line, for messages. */
  readonly where: string;
  readonly timeS?: number;
  readonly agent?: string;
  readonly body: BodyState;
  readonly gimbal: GimbalState;
  /** False on a line that gives a pose but no image. */
  readonly trigger: boolean;
  readonly crashed: boolean;
}

const vector = z.tuple([z.number(), z.number(), z.number()]);
const angle = z.number().refine((value) => Math.abs(value) <= 2 * Math.PI, 'is over a full turn. Give it in radians.');

// Unknown fields are ignored. So every field that the score depends on is required, or a misspelt one would pass.
const lineSchema = z.object({
  t: z.number().optional(),
  agent: z.string().optional(),
  position: vector,
  orientation: z
    .tuple([z.number(), z.number(), z.number(), z.number()])
    .refine(
      (parts) => Math.abs(Math.hypot(...parts) - 1) <= UNIT_TOLERANCE,
      'must be a unit quaternion, [x, y, z, w].',
    ),
  velocity: vector,
  angularVelocity: vector,
  gimbal: z.object({ pitch: angle, yaw: angle, pitchRate: z.number(), yawRate: z.number() }),
  trigger: z.boolean().default(true),
  crashed: z.boolean().default(false),
});

/** A string, which stays as it is, or what JSON lacks: a comment, a trailing comma, or a NaN as Python and C write it. */
const BEYOND_JSON = /("[^"\\]*(?:\\.[^"\\]*)*"?)|(?:#|\/\/).*|\/\*.*?\*\/|,(?=\s*[\]}])|(-?\b(?:nan|inf|infinity)\b)/gi;
/** What a line above the first entry must not hold, if it is to be taken for a title and not for a damaged entry. */
const JSON_MARKS = /[{}]|^\[|":/;

function parseLine(line: string, where: string): unknown {
  const strict = line
    .replace(BEYOND_JSON, (_, text?: string, notFinite?: string) => text ?? (notFinite ? `"${notFinite}"` : ''))
    .trim()
    .replace(/,$/, '');
  if (strict === '') return undefined;
  if (strict.startsWith('[')) throw new InputError(`${where}: this starts a list. ${LAYOUT}`);
  try {
    return JSON.parse(strict);
  } catch (error) {
    const cutShort = strict.startsWith('{') && strict.split('{').length > strict.split('}').length;
    const fault = cutShort
      ? 'the object does not end on this line. Is the file truncated?'
      : `${quote(line)} is not valid JSON.`;
    throw new InputError(`${where}: ${fault} ${LAYOUT}`, { cause: error });
  }
}

/** Reads a flight log in JSON Lines. Blank lines, comments and a title are skipped. */
export function readFlightLog(path: string): LogEntry[] {
  const entries: LogEntry[] = [];
  for (const [index, text] of readText(path).split('\n').entries()) {
    const line = text.trim();
    if (entries.length === 0 && !JSON_MARKS.test(line)) continue;
    const where = `${path}: line ${index + 1}`;
    const value = parseLine(line, where);
    if (value === undefined) continue;
    checkVersion(value, FLIGHT_LOG_VERSION, where);
    const { t, agent, gimbal, trigger, crashed, ...body } = parseWith(lineSchema, value, where);
    const { pitch: pitchRad, yaw: yawRad, pitchRate: pitchRateRadPerS, yawRate: yawRateRadPerS } = gimbal;
    entries.push({
      where,
      timeS: t,
      agent,
      body,
      gimbal: { pitchRad, yawRad, pitchRateRadPerS, yawRateRadPerS },
      trigger,
      crashed,
    });
  }
  if (entries.length === 0) throw new InputError(`${path} holds no captures. ${LAYOUT}`);
  return entries;
}
