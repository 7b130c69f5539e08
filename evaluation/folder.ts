import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { formatJson } from '../files/write.js';
import { writeAtomically } from '../files/index.js';
import { InputError } from '../src/core/errors.js';
import { decodeActions, hashActions } from './actions/log.js';
import { resultsCsv } from './csv.js';
import { actionsFile, missionFile } from './file-names.js';
import { codeChanges, configChanges, fingerprint, readManifest, type Manifest } from './manifest.js';
import { missionResultSchema, type MissionResult } from './mission-result.js';
import { RESULTS_FILE } from './results-file.js';
import { RESULTS_VERSION, type Results } from './results.js';

export const MANIFEST_FILE = 'manifest.json';
export const REPORT_FILE = 'report.html';
/** Only an evaluation with hosted policies has one. */
export const REPLAYS_FOLDER = 'replays';
export const CSV_FILE = 'results.csv';
export const ANOTHER_FOLDER = 'Choose another --out, or delete that folder.';
const OUTPUTS = ['missions', 'actions', RESULTS_FILE, CSV_FILE, REPORT_FILE];

const savedSchema = z.object({
  version: z.literal(RESULTS_VERSION),
  mission: missionResultSchema,
  actionsHash: z.string().optional(),
});

/** Undefined for a mission that has not been flown, or whose file is damaged. */
export function savedMissionIn(folder: string, index: number): z.infer<typeof savedSchema> | undefined {
  try {
    return savedSchema.parse(JSON.parse(readFileSync(join(folder, missionFile(index)), 'utf8')));
  } catch {
    return undefined;
  }
}

/** Likewise, the hash of a mission's stored actions. */
export function actionsHashIn(folder: string, index: number): string | undefined {
  try {
    return hashActions(decodeActions(readFileSync(join(folder, actionsFile(index))), ''));
  } catch {
    return undefined;
  }
}

/**
 * The folder of one sweep, which its caller has locked. Its manifest is written first, so that a run with another config
 * is refused.
 */
export class EvaluationFolder {
  private readonly actionHashes: (string | undefined)[] = [];

  constructor(
    private readonly path: string,
    private readonly manifest: Manifest,
  ) {
    const isHosted = manifest.policies.some(({ source }) => source === null);
    if (existsSync(join(path, MANIFEST_FILE))) {
      const before = readManifest(join(path, MANIFEST_FILE));
      const changes = [...configChanges(before, manifest), ...codeChanges(before, manifest)];
      if (changes.length > 0)
        throw new InputError(`${path} holds another evaluation: ${changes.join('; ')}. ${ANOTHER_FOLDER}`);
      // Nothing tells whether a hosted policy is still the same, so its missions would be flown again and replaced.
      if (before.fingerprints && isHosted)
        throw new InputError(`${path} holds a finished evaluation. ${ANOTHER_FOLDER}`);
      if (before.fingerprints) return;
    } else {
      const foreign = [...OUTPUTS, ...(isHosted ? [REPLAYS_FOLDER] : [])].find((name) => existsSync(join(path, name)));
      if (foreign) throw new InputError(`${path} holds ${foreign} but no ${MANIFEST_FILE}. ${ANOTHER_FOLDER}`);
    }
    this.writeJson(MANIFEST_FILE, manifest);
  }

  /** Undefined for a mission that has not been flown, or whose files are damaged: it is then flown again. */
  load(index: number): MissionResult | undefined {
    const { mission, actionsHash } = savedMissionIn(this.path, index) ?? {};
    this.actionHashes[index] = actionsHash;
    return actionsHash === undefined || actionsHash === actionsHashIn(this.path, index) ? mission : undefined;
  }

  save(index: number, mission: MissionResult, actions?: Uint8Array): void {
    if (actions) writeAtomically(join(this.path, actionsFile(index)), actions);
    const actionsHash = (this.actionHashes[index] = actions && hashActions(decodeActions(actions, 'actions')));
    this.writeJson(missionFile(index), { version: RESULTS_VERSION, mission, actionsHash });
  }

  finish(results: Results): void {
    this.writeJson(RESULTS_FILE, results);
    const tasks = new Map(results.inputs?.scenarios.map((input, i) => [results.scenarios[i], input]));
    writeAtomically(join(this.path, CSV_FILE), resultsCsv(results.missions, tasks));
    const actionHashes = this.actionHashes.some(Boolean)
      ? results.missions.map((_, i) => this.actionHashes[i] ?? null)
      : undefined;
    this.writeJson(MANIFEST_FILE, { ...this.manifest, fingerprints: results.missions.map(fingerprint), actionHashes });
  }

  private writeJson(name: string, value: unknown): void {
    writeAtomically(join(this.path, name), formatJson(value));
  }
}
