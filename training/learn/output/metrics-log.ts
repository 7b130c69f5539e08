import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { writeAtomically } from '../../../scenarios/files/write.js';
import { InputError, messageOf } from '../../../src/core/errors.js';
import { eventFileHeader, eventRecord } from './tensorboard.js';

export const METRICS_FILE = 'metrics.jsonl';
const EVENTS_FILE = 'events.out.tfevents.caric-gym';
const VERSION = 1;

const rowSchema = z
  .object({
    version: z.literal(VERSION),
    /** The row's place among the run's steps, from 1. */
    step: z.int(),
    phase: z.string(),
    update: z.int(),
    decisions: z.int(),
    /** Seconds since 1970. */
    timeS: z.number(),
    /** Totals over the run's finished steps. The CPU time is of the learner's process, with its threads. */
    wallS: z.number(),
    cpuS: z.number(),
  })
  .catchall(z.union([z.number(), z.string()]));

/** One line of `metrics.jsonl`. */
export type MetricsRow = z.infer<typeof rowSchema>;

const AXES = Object.keys(rowSchema.shape);

function eventOf(row: MetricsRow): Uint8Array {
  const scalars = Object.entries(row).filter(([name, value]) => typeof value === 'number' && !AXES.includes(name));
  const event = { wallTimeS: row.timeS, step: row.decisions, scalars: Object.fromEntries(scalars) };
  return eventRecord(event as Parameters<typeof eventRecord>[0]);
}

const lineOf = (row: MetricsRow): string => `${JSON.stringify(row)}\n`;

/** Undefined for a line that a kill cut short. */
function parseRow(line: string): MetricsRow | undefined {
  try {
    return rowSchema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

/** A run's metrics, as JSON lines and as TensorBoard events. */
export class MetricsLog {
  readonly rows: MetricsRow[];

  /** Rows after `steps` are dropped: their checkpoint was never written, so those steps will be taken again. */
  constructor(
    private readonly folder: string,
    steps: number,
  ) {
    const path = join(folder, METRICS_FILE);
    const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [];
    this.rows = lines.flatMap((line) => parseRow(line) ?? []).filter((row) => row.step <= steps);
    writeAtomically(path, this.rows.map(lineOf).join(''));
    writeAtomically(join(folder, EVENTS_FILE), Buffer.concat([eventFileHeader(), ...this.rows.map(eventOf)]));
  }

  add(fields: Record<string, number | string>): MetricsRow {
    const row = rowSchema.parse({ version: VERSION, ...fields });
    this.rows.push(row);
    try {
      appendFileSync(join(this.folder, METRICS_FILE), lineOf(row));
      appendFileSync(join(this.folder, EVENTS_FILE), eventOf(row));
    } catch (error) {
      throw new InputError(`Cannot write to ${this.folder}: ${messageOf(error)}`, { cause: error });
    }
    return row;
  }
}
