export { readRecording, writeRecording } from '../evaluation/recording/file.js';
export { Recorder } from '../evaluation/recording/recorder.js';
export type { Recording } from '../evaluation/recording/recording.js';
export { replayPage } from './page.js';
export { reportPage } from './page.js';
