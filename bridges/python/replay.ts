import { join } from 'node:path';
import type { TaskLabel } from '../../envs/task-label.js';
import { writeRecording } from '../../evaluation/recording/file.js';
import { Recorder } from '../../evaluation/recording/recorder.js';
import { writeAtomically } from '../../files/write.js';
import type { Mission } from '../../src/mission/mission.js';
import type { OutputTools } from './output.js';

const PAGE = /\.html$/i;
const RECORDING = /\.json\.gz$/i;

/** A `target` is a page, a recording for `view`, or else a folder with a page for each seed. */
export function replayPath(target: string, seed: number): string {
  return PAGE.test(target) || RECORDING.test(target) ? target : join(target, `seed-${seed}.html`);
}

/** Writes the episode so far, with why it failed if it did. One that took no step leaves no file. */
export type SaveReplay = (error?: string) => void;

/** Records a mission that has just begun. */
export function startReplay(
  mission: Mission,
  policy: string,
  path: string,
  tools: OutputTools,
  label?: TaskLabel,
): SaveReplay {
  const recorder = new Recorder({ policy }).follow({ mission });
  return (error) => {
    if (mission.clock.ticks === 0) return;
    const recording = { ...recorder.finish({ error }), ...label };
    if (RECORDING.test(path)) writeRecording(path, recording);
    else writeAtomically(path, tools.replayPage(recording));
  };
}
