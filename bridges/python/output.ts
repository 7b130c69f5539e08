import type { Recording } from '../../evaluation/recording/recording.js';
import type { Results } from '../../evaluation/results.js';

/** What the bridge needs from the layers after it to write pages and tables. The command hands it in. */
export interface OutputTools {
  replayPage(recording: Recording): string;
  reportPage(results: Results): string;
  leaderboardText(results: Results): string;
  checkOutputs(outputs: Record<string, string | undefined>, inputs: Record<string, string[]>): void;
}

/** Most clients write nothing, so the tools are loaded only when they are needed. */
export type LoadOutputTools = () => Promise<OutputTools>;
