import type { ReplayState } from './state.js';
import type { PointScores } from './timeline.js';

/** The state, with the whole frame that it falls in and the scores of that frame. */
export interface ReplayFrame {
  readonly state: ReplayState;
  readonly frame: number;
  readonly scores: PointScores;
}

/** A piece of the page. */
export interface Widget {
  readonly node: HTMLElement;
  update(moment: ReplayFrame): void;
}
