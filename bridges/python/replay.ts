import { join } from 'node:path';
import type { CaricEnv } from '../../envs/caric-env.js';
import { writeRecording } from '../../evaluation/recording/file.js';
import { Recorder } from '../../evaluation/recording/recorder.js';
import { writeAtomically } from '../../scenarios/files/write.js';
import type { Mission } from '../../src/mission/mission.js';
import type { NodePolicy } from '../../src/protocol/policy.js';
import type { OutputTools } from './output.js';

const PAGE = /\.html$/i;
const RECORDING = /\.json\.gz$/i;

/** A `target` is a page, a recording for `view`, or else a folder with a page for each seed. */
export function replayPath(target: string, seed: number): string {
  return PAGE.test(target) || RECORDING.test(target) ? target : join(target, `seed-${seed}.html`);
}

/** Records the episode that an environment has just begun, and writes it to a file. */
export class ReplayWriter {
  private readonly recorder: Recorder;
  private readonly nodes: Map<string, NodePolicy>;
  private empty = true;

  constructor(
    env: CaricEnv,
    policy: string,
    private readonly path: string,
    private readonly tools: OutputTools,
  ) {
    this.recorder = new Recorder({ policy });
    this.nodes = new Map(env.programs);
    // The recorder asks a node only for its map.
    for (const [name, { mapIfAny }] of env.computers) this.nodes.set(name, { map: mapIfAny } as unknown as NodePolicy);
  }

  onTick(mission: Mission): void {
    this.recorder.onTick(mission, this.nodes);
    this.empty = false;
  }

  /** Writes the episode so far. One that took no step leaves no file. */
  save(): void {
    if (this.empty) return;
    const recording = this.recorder.finish();
    if (RECORDING.test(this.path)) writeRecording(this.path, recording);
    else writeAtomically(this.path, this.tools.replayPage(recording));
  }
}
