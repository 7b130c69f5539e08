import { InputError } from '../src/core/errors.js';
import { stringifyWithDeltas } from '../evaluation/recording/deltas.js';
import { RECORDING_FORMAT, type Recording } from '../evaluation/recording/recording.js';
import { page } from './page.js';

/** The 3D replay of a mission, as the text of one offline HTML file. */
export function replayPage(recording: Recording): string {
  if (recording?.format !== RECORDING_FORMAT) {
    throw new InputError('replayPage takes a recording, from readRecording(path) or recorder.finish().');
  }
  return page('replay', `${recording.policy} on ${recording.scenario}: replay`, stringifyWithDeltas(recording));
}
