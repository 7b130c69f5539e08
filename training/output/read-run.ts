import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { MANIFEST_FILE } from '../../evaluation/folder.js';
import { checkVersion, parseWith, readDocument } from '../../files/index.js';
import { readText } from '../../files/read.js';
import { InputError } from '../../src/core/errors.js';
import { migrateConfig } from '../config-schema.js';
import { MANIFEST_VERSION } from './folder.js';
import { hyperparametersOf, type Hyperparameters } from './hyperparameters.js';
import { METRICS_FILE, parseRow, type MetricsRow } from './metrics-log.js';

const manifestSchema = z.object({
  best: z.object({ update: z.int(), validationQ: z.number() }).nullable(),
  config: z.looseObject({}),
});

/** What a run's folder says of how it learned. */
export interface StoredRun {
  readonly hyperparameters: Hyperparameters;
  readonly best: { readonly update: number; readonly validationQ: number } | null;
  readonly metrics: readonly MetricsRow[];
}

/** Reads a run of any release, finished or not. */
export function readRun(folder: string): StoredRun {
  const [manifestPath, metricsPath] = [MANIFEST_FILE, METRICS_FILE].map((name) => join(folder, name));
  if (!existsSync(metricsPath)) {
    throw new InputError(`There is no ${metricsPath}. Name a folder that \`caric-gym train\` has written.`);
  }
  const manifest = readDocument(manifestPath);
  checkVersion(manifest, MANIFEST_VERSION, manifestPath);
  const { best, config } = parseWith(manifestSchema, manifest, manifestPath);
  const lines = readText(metricsPath).split('\n');
  const metrics = lines.flatMap((line, i) => {
    const row = parseRow(line);
    // A kill can cut the last line short.
    if (row || line.trim() === '' || i === lines.length - 1) return row ?? [];
    throw new InputError(`${metricsPath} is damaged: line ${i + 1} is not a row that training writes.`);
  });
  return { hyperparameters: hyperparametersOf(migrateConfig(config, manifestPath)), best, metrics };
}
