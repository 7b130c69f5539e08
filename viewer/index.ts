export { readRecording, writeRecording } from '../training/recording/file.js';
export { Recorder } from '../training/recording/recorder.js';
export type { Recording } from '../training/recording/recording.js';
export { replayPage } from './replay-page.js';
export { reportPage } from './report-page.js';
