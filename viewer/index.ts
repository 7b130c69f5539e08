export { readRecording, writeRecording } from '../evaluation/recording/file.js';
export { Recorder } from '../evaluation/recording/recorder.js';
export type { Recording } from '../evaluation/recording/recording.js';
export { replayPage } from './replay-page.js';
export { reportPage } from './report-page.js';
