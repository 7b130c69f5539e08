import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { formatJson } from '../files/write.js';
import { writeAtomically } from '../files/index.js';
import { InputError } from '../src/core/errors.js';
import { resultsCsv } from './csv.js';
import { codeChanges, configChanges, fingerprint, readManifest, type Manifest } from './manifest.js';
import { missionResultSchema, type MissionResult } from './mission-result.js';
import { RESULTS_FILE } from './results-file.js';
import { RESULTS_VERSION, type Results } from './results.js';

export const MANIFEST_FILE = 'manifest.json';
export const REPORT_FILE = 'report.html';
/** Only an evaluation with hosted policies has one. */
export const REPLAYS_FOLDER = 'replays';
const OUTPUTS = ['missions', RESULTS_FILE, 'results.csv', REPORT_FILE];

const savedSchema = z.object({ version: z.literal(RESULTS_VERSION), mission: missionResultSchema });

/**
 * The folder of one sweep, which its caller has locked. Its manifest is written first, so that a run with another config
 * is refused.
 */
export class EvaluationFolder {
  constructor(
    private readonly path: string,
    private readonly manifest: Manifest,
  ) {
    const isHosted = manifest.policies.some(({ source }) => source === null);
    const remedy = 'Choose another --out, or delete that folder.';
    if (existsSync(join(path, MANIFEST_FILE))) {
      const before = readManifest(join(path, MANIFEST_FILE));
      const changes = [...configChanges(before, manifest), ...codeChanges(before, manifest)];
      if (changes.length > 0)
        throw new InputError(`${path} holds another evaluation: ${changes.join('; ')}. ${remedy}`);
      // Nothing tells whether a hosted policy is still the same, so its missions would be flown again and replaced.
      if (before.fingerprints && isHosted) throw new InputError(`${path} holds a finished evaluation. ${remedy}`);
      if (before.fingerprints) return;
    } else {
      const foreign = [...OUTPUTS, ...(isHosted ? [REPLAYS_FOLDER] : [])].find((name) => existsSync(join(path, name)));
      if (foreign) throw new InputError(`${path} holds ${foreign} but no ${MANIFEST_FILE}. ${remedy}`);
    }
    this.writeJson(MANIFEST_FILE, manifest);
  }

  /** Undefined for a mission that has not been flown, or whose file is damaged: it is then flown again. */
  load(index: number): MissionResult | undefined {
    try {
      return savedSchema.parse(JSON.parse(readFileSync(join(this.path, 'missions', `${index}.json`), 'utf8'))).mission;
    } catch {
      return undefined;
    }
  }

  save(index: number, mission: MissionResult): void {
    this.writeJson(join('missions', `${index}.json`), { version: RESULTS_VERSION, mission });
  }

  finish(results: Results): void {
    this.writeJson(RESULTS_FILE, results);
    const tasks = new Map(results.inputs?.scenarios.map((input, i) => [results.scenarios[i], input]));
    writeAtomically(join(this.path, 'results.csv'), resultsCsv(results.missions, tasks));
    this.writeJson(MANIFEST_FILE, { ...this.manifest, fingerprints: results.missions.map(fingerprint) });
  }

  private writeJson(name: string, value: unknown): void {
    writeAtomically(join(this.path, name), formatJson(value));
  }
}
