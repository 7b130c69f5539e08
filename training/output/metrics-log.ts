import { existsSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { appendAtomically, writeAtomically, writing } from '../../files/write.js';
import type { Hyperparameters } from './hyperparameters.js';
import { eventFileHeader, eventRecord } from './tensorboard.js';

export const METRICS_FILE = 'metrics.jsonl';
const EVENTS_FILE = 'events.out.tfevents.caric-gym';
const VERSION = 1;

/** Checks a `MetricsRow`. */
const rowSchema = z
  .object({
    /** The version of this format. */
    version: z.literal(VERSION),
    /** The row's place among the run's steps, from 1. */
    step: z.int(),
    /** `imitation`, `ppo` or `validation`. */
    phase: z.string(),
    /** The number of PPO updates so far. */
    update: z.int(),
    /** The number of decisions that PPO has learned from so far. */
    decisions: z.int(),
    /** Seconds since 1970. */
    timeS: z.number(),
    /** Elapsed seconds, summed over the run's finished steps. */
    wallS: z.number(),
    /** The same in CPU seconds of the learner's process, with its threads. */
    cpuS: z.number(),
  })
  .catchall(z.union([z.number(), z.string()]));

/** One line of `metrics.jsonl`: a step's counters and times, and its metrics by name, such as `validationQ`. */
export type MetricsRow = z.infer<typeof rowSchema>;

const AXES = Object.keys(rowSchema.shape);

function eventOf(row: MetricsRow): Uint8Array {
  const scalars = Object.entries(row).filter(([name, value]) => typeof value === 'number' && !AXES.includes(name));
  const event = { wallTimeS: row.timeS, step: row.decisions, scalars: Object.fromEntries(scalars) };
  return eventRecord(event as Parameters<typeof eventRecord>[0]);
}

const lineOf = (row: MetricsRow): string => `${JSON.stringify(row)}\n`;

/** Undefined for a line that a kill cut short. */
export function parseRow(line: string): MetricsRow | undefined {
  try {
    return rowSchema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

/**
 * Gives a file the content by changing only its end. TensorBoard keeps an event file open and reads on from where it
 * was, so it would never see a new file of the same name.
 */
function updateInPlace(path: string, content: Uint8Array): void {
  const old = existsSync(path) ? readFileSync(path) : new Uint8Array();
  let same = 0;
  while (same < old.length && old[same] === content[same]) same++;
  if (same < old.length) writing(path, () => truncateSync(path, same));
  appendAtomically(path, content.subarray(same));
}

/** A run's metrics, as JSON lines and as TensorBoard events. */
export class MetricsLog {
  readonly rows: MetricsRow[];

  /** Rows after `steps` are dropped: their checkpoint was never written, so those steps will be taken again. */
  constructor(
    private readonly folder: string,
    steps: number,
    hyperparameters: Hyperparameters = {},
  ) {
    const path = join(folder, METRICS_FILE);
    const old = existsSync(path) ? readFileSync(path, 'utf8') : undefined;
    const lines = old?.split('\n') ?? [];
    this.rows = lines.flatMap((line) => parseRow(line) ?? []).filter((row) => row.step <= steps);
    const kept = this.rows.map(lineOf).join('');
    if (kept !== old) writeAtomically(path, kept);
    updateInPlace(
      join(folder, EVENTS_FILE),
      Buffer.concat([eventFileHeader(hyperparameters), ...this.rows.map(eventOf)]),
    );
  }

  /**
   * Logs a step around `saveCheckpoint`. The line goes first, so that every saved step has one. The event goes last,
   * since TensorBoard cannot take back one that it has read.
   */
  add(fields: Record<string, number | string>, saveCheckpoint: () => void): MetricsRow {
    const row = rowSchema.parse({ version: VERSION, ...fields });
    appendAtomically(join(this.folder, METRICS_FILE), lineOf(row));
    saveCheckpoint();
    this.rows.push(row);
    appendAtomically(join(this.folder, EVENTS_FILE), eventOf(row));
    return row;
  }
}
