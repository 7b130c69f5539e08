// The replay page runs this file too.
import { taskText } from '../task-text.js';
import type { Recording } from './recording.js';

/** What was flown, such as `reactive on team-v2`: the task if there is one, and else the scenario. */
export const missionTitle = (recording: Recording): string =>
  `${recording.policy} on ${taskText(recording) ?? recording.scenario}${recording.error === undefined ? '' : ' (failed)'}`;
