import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { BEST_CHECKPOINT, decodeActor, readCheckpointBytes } from '../../agents/learned/checkpoint.js';
import { writeAtomically } from '../../scenarios/files/write.js';
import { InputError } from '../../src/core/errors.js';
import { PACKAGE_VERSION } from '../../src/core/package.js';
import { MANIFEST_FILE, REPORT_FILE } from '../../evaluation/folder.js';
import { contentHash } from '../../jobs/blobs.js';
import { codeHash } from '../../src/core/code-hash.js';
import type { TrainingState } from '../state.js';
import { saveLayersModel } from './layers-model.js';
import { METRICS_FILE, type MetricsRow } from './metrics-log.js';

const LAST_CHECKPOINT = 'last.safetensors';
const START_CHECKPOINT = 'start.safetensors';
const MODEL_FOLDER = 'model';
const MANIFEST_VERSION = 1;
const OUTPUTS = [BEST_CHECKPOINT, START_CHECKPOINT, MANIFEST_FILE, METRICS_FILE, REPORT_FILE, MODEL_FOLDER];

/** The files of one run. `last.safetensors` is written after all else that a step writes, and so commits the step. */
export class TrainingFolder {
  constructor(readonly path: string) {}

  get lastPath(): string {
    return join(this.path, LAST_CHECKPOINT);
  }

  get bestPath(): string {
    return join(this.path, BEST_CHECKPOINT);
  }

  /** The last checkpoint of the run that the folder holds, or null if it is free for a new one. */
  savedRun(resume: boolean): Uint8Array | null {
    if (existsSync(this.lastPath)) {
      if (resume) return readCheckpointBytes(this.lastPath);
      throw new InputError(
        `${this.path} holds a training run. Add --resume to go on with it, or choose another --out.`,
      );
    }
    const foreign = OUTPUTS.find((name) => existsSync(join(this.path, name)));
    if (foreign) throw new InputError(`${this.path} holds ${foreign} but no ${LAST_CHECKPOINT}. Choose another --out.`);
    return null;
  }

  save(state: TrainingState, { start = false, best = false } = {}): void {
    const bytes = state.encode();
    if (start) writeAtomically(join(this.path, START_CHECKPOINT), bytes);
    if (best) writeAtomically(this.bestPath, bytes);
    writeAtomically(this.lastPath, bytes);
  }

  /** Writes what follows from the checkpoints: the manifest, and the best actor as a tfjs model. */
  async describe(state: TrainingState, run: { backend: string; complete: boolean; last?: MetricsRow }): Promise<void> {
    const { config, inputs, progress } = state;
    const best = progress.best && existsSync(this.bestPath) ? readCheckpointBytes(this.bestPath) : null;
    if (best && state.pilot.codec.network.exportable) {
      await saveLayersModel(decodeActor(best, this.bestPath, state.code).actor, join(this.path, MODEL_FOLDER));
    }
    const manifest = {
      version: MANIFEST_VERSION,
      kind: 'train',
      packageVersion: PACKAGE_VERSION,
      codeHash: codeHash(),
      nodeVersion: process.version,
      platform: `${process.platform}-${process.arch}`,
      processor: cpus().at(0)?.model ?? null,
      backend: run.backend,
      complete: run.complete,
      decisions: progress.decisions,
      wallS: run.last?.wallS ?? 0,
      cpuS: run.last?.cpuS ?? 0,
      best: best && { ...progress.best, sha256: contentHash(best) },
      inputs,
      config,
    };
    writeAtomically(join(this.path, MANIFEST_FILE), `${JSON.stringify(manifest, null, 2)}\n`);
  }
}
