import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { ActorNetwork } from '../../agents/learned/actor.js';
import {
  BEST_CHECKPOINT,
  decodeActor,
  modulesOfCheckpoint,
  readCheckpointBytes,
  withModules,
} from '../../agents/learned/checkpoint.js';
import type { ModuleEdit } from '../../agents/learned/module-edit.js';
import { isRecord } from '../../envs/spaces/space.js';
import { readDocument } from '../../files/index.js';
import { writeAtomically } from '../../files/write.js';
import { InputError } from '../../src/core/errors.js';
import { MANIFEST_FILE, REPORT_FILE } from '../../evaluation/folder.js';
import { contentHash } from '../../jobs/blobs.js';
import { namedFilesSchema, type NamedFiles } from '../paths.js';
import type { TrainingState } from '../state.js';
import { buildOf, storedBuilds, withStep, type Build, type BuildSpan } from './builds.js';
import { saveLayersModel } from './layers-model.js';
import { METRICS_FILE, type MetricsRow } from './metrics-log.js';

const LAST_CHECKPOINT = 'last.safetensors';
const START_CHECKPOINT = 'start.safetensors';
const MODEL_FOLDER = 'model';
export const MANIFEST_VERSION = 1;
const OUTPUTS = [BEST_CHECKPOINT, START_CHECKPOINT, MANIFEST_FILE, METRICS_FILE, REPORT_FILE, MODEL_FOLDER];

/** What a manifest says beside the run's state. */
export interface RunFacts {
  readonly build: Build;
  readonly complete: boolean;
  readonly last?: Pick<MetricsRow, 'wallS' | 'cpuS'>;
}

/** The checkpoints of a folder mostly have the same edits. */
export const distinctEdits = (edits: readonly ModuleEdit[]): ModuleEdit[] => [
  ...new Map(edits.map((edit) => [JSON.stringify(edit), edit])).values(),
];

/** The files of one run. `last.safetensors` is written after all else that a step writes, and so commits the step. */
export class TrainingFolder {
  private builds: BuildSpan[] = [];
  private knownBestHash: string | undefined;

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

  /** The files as the manifest names them. Undefined if it is missing or damaged. */
  listedFiles(): NamedFiles | undefined {
    return namedFilesSchema.safeParse(this.readManifest()).data;
  }

  /** Points the checkpoints and the manifest to where the run's files are now. */
  followFiles({ stored, task, pilot: { modules = {} } }: TrainingState): void {
    for (const path of this.checkpoints()) {
      const bytes = readCheckpointBytes(path);
      if (!isDeepStrictEqual(modulesOfCheckpoint(bytes, path).modules, modules)) {
        writeAtomically(path, withModules(bytes, path, modules));
      }
    }
    this.amendManifest({ ...task, ...stored });
  }

  begin(state: TrainingState): void {
    writeAtomically(this.lastPath, state.encode());
  }

  /** Writes what follows from the checkpoints, which a stop may have left out. A finished run is left as it is. */
  async open(state: TrainingState, run: RunFacts): Promise<void> {
    const manifest = this.readManifest();
    const { steps, best } = state.progress;
    this.builds = storedBuilds(manifest, steps);
    if (run.complete && manifest?.complete === true) return;
    if (best && existsSync(this.bestPath) && state.pilot.codec.network.exportable) {
      await this.exportModel(decodeActor(readCheckpointBytes(this.bestPath), this.bestPath, state.code).actor);
    }
    this.writeManifest(state, run);
  }

  /** Writes the best actor as a tfjs model, if it can be one. */
  async exportModel(actor: ActorNetwork): Promise<void> {
    if (actor.network.exportable) await saveLayersModel(actor, join(this.path, MODEL_FOLDER));
  }

  /** Commits the step that has just been taken. */
  save(state: TrainingState, run: RunFacts, { start = false, best = false }): void {
    const bytes = state.encode();
    if (start) writeAtomically(join(this.path, START_CHECKPOINT), bytes);
    if (best) {
      writeAtomically(this.bestPath, bytes);
      this.knownBestHash = contentHash(bytes);
    }
    this.builds = withStep(this.builds, run.build, state.progress.steps);
    this.writeManifest(state, run);
    writeAtomically(this.lastPath, bytes);
  }

  /** Brings the manifest up to date with checkpoints that have accepted an edit. */
  noteEdits(): void {
    const edits = this.checkpoints().flatMap(
      (path) => modulesOfCheckpoint(readCheckpointBytes(path), path).acceptedEdits,
    );
    this.amendManifest({ acceptedEdits: distinctEdits(edits) });
  }

  private checkpoints(): string[] {
    return [this.lastPath, this.bestPath, join(this.path, START_CHECKPOINT)].filter((path) => existsSync(path));
  }

  /** Changes the manifest, if there is one, after the checkpoints have been written anew. */
  private amendManifest(changes: object): void {
    const manifest = this.readManifest();
    if (!manifest) return;
    const best =
      isRecord(manifest.best) && existsSync(this.bestPath)
        ? { ...manifest.best, sha256: this.bestHash() }
        : manifest.best;
    this.write({ ...manifest, best, ...changes });
  }

  private bestHash(): string {
    return (this.knownBestHash ??= contentHash(readCheckpointBytes(this.bestPath)));
  }

  /** Undefined if it is missing or damaged. A run goes on without it. */
  private readManifest(): Record<string, unknown> | undefined {
    try {
      return z.looseObject({ kind: z.literal('train') }).parse(readDocument(join(this.path, MANIFEST_FILE)));
    } catch {
      return undefined;
    }
  }

  private writeManifest({ stored, task, progress, pilot }: TrainingState, run: RunFacts): void {
    const { config, inputs } = stored;
    const { builds } = this;
    this.write({
      version: MANIFEST_VERSION,
      kind: 'train',
      ...task,
      ...(builds.length > 0 ? buildOf(builds[0]) : run.build),
      builds,
      complete: run.complete,
      decisions: progress.decisions,
      wallS: run.last?.wallS ?? 0,
      cpuS: run.last?.cpuS ?? 0,
      best: progress.best && existsSync(this.bestPath) ? { ...progress.best, sha256: this.bestHash() } : null,
      inputs,
      acceptedEdits: pilot.acceptedEdits,
      config,
    });
  }

  private write(manifest: object): void {
    writeAtomically(join(this.path, MANIFEST_FILE), `${JSON.stringify(manifest, null, 2)}\n`);
  }
}
