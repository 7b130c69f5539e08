import { stringifyWithDeltas } from '../training/recording/deltas.js';
import type { Recording } from '../training/recording/recording.js';
import { page } from './page.js';

/** The 3D replay of a mission, as the text of one offline HTML file. */
export function replayPage(recording: Recording): string {
  return page('replay', `${recording.policy} on ${recording.scenario}: replay`, stringifyWithDeltas(recording));
}
