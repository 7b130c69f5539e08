import type { PointScores } from './timeline.js';

export const LAYERS = {
  structure: 'Structure',
  boxes: 'Bounding boxes',
  unseen: 'Unseen points',
  frustums: 'Camera views',
  trails: 'Recent trails',
  paths: 'Whole paths',
  links: 'Radio links',
  names: 'Names',
  goals: 'Goals',
  unknown: 'Unknown space',
} as const;
export type ReplayLayer = keyof typeof LAYERS;

/** All that the user has chosen. The page is a function of this and of the recording. */
export interface ReplayState {
  /** Fractional while playing. */
  readonly frame: number;
  readonly playing: boolean;
  readonly speed: number;
  /** Indices of drones. */
  readonly following: number | null;
  readonly cameraOf: number | null;
  readonly mapOf: number | null;
  /** The index of an interest point. */
  readonly picked: number | null;
  readonly layers: Readonly<Record<ReplayLayer, boolean>>;
}

/** Holds the state and tells the page's parts of changes, once an animation frame at most and never while idle. */
export class ReplayStateStore {
  state: ReplayState;
  private readonly listeners: ((state: ReplayState) => void)[] = [];
  private scheduled = false;
  private lastMs: number | null = null;

  constructor(
    readonly lastFrame: number,
    private readonly frameS: number,
  ) {
    const layers = Object.fromEntries(Object.keys(LAYERS).map((layer) => [layer, true])) as Record<
      ReplayLayer,
      boolean
    >;
    this.state = {
      frame: lastFrame,
      playing: false,
      speed: 10,
      following: null,
      cameraOf: null,
      mapOf: null,
      picked: null,
      layers,
    };
  }

  watch(listener: (state: ReplayState) => void): void {
    this.listeners.push(listener);
  }

  /** With no change, only redraws. */
  set(change: Partial<ReplayState> = {}): void {
    this.state = { ...this.state, ...change };
    if (this.scheduled) return;
    this.scheduled = true;
    requestAnimationFrame((nowMs) => this.animate(nowMs));
  }

  seek(frame: number): void {
    this.set({ frame: Math.min(this.lastFrame, Math.max(0, frame)) });
  }

  skip(seconds: number): void {
    this.seek(Math.round(this.state.frame + seconds / this.frameS));
  }

  togglePlay(): void {
    const { playing, frame } = this.state;
    this.set({ playing: !playing, frame: !playing && frame >= this.lastFrame ? 0 : frame });
  }

  private animate(nowMs: number): void {
    if (this.state.playing) {
      // A hidden tab gets no animation frames, and must not leap ahead when it is shown again.
      const elapsedS = Math.min(0.5, (nowMs - (this.lastMs ?? nowMs)) / 1000);
      this.seek(this.state.frame + (elapsedS * this.state.speed) / this.frameS);
      this.set({ playing: this.state.frame < this.lastFrame });
    }
    this.lastMs = this.state.playing ? nowMs : null;
    for (const listener of this.listeners) listener(this.state);
    this.scheduled = false;
    if (this.state.playing) this.set();
  }
}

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
