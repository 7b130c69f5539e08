import type { Scene } from '../src/mission/scene.js';

/** Where scenes come from: one fixed scene, or a generator that draws a new one for each seed. */
export interface Scenario {
  readonly name: string;
  /** SHA-256 of the content: of the scene if it is fixed, or else of the generator's version and settings. */
  readonly hash: string;
  /** Whether the scene depends on the seed. */
  readonly generated: boolean;
  /** A fixed scenario returns the same object each time. */
  scene(seed: number): Scene;
}
