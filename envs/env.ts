import type { Scenario } from '../scenarios/model/scenario.js';
import type { Mission } from '../src/mission/mission.js';
import type { Scene } from '../src/mission/scene.js';
import type { ActionInput, NodeSettings } from './node/index.js';
import type { EnvOptions } from './options.js';
import type { RenderOptions, RgbImage } from './render/render.js';
import type { Box, Space } from './spaces/index.js';

/** A value for each agent, by its name. */
export type ByAgent<Value> = Record<string, Value>;

/** `crash` and `missionOver` are terminations. `noTakeOff` and `maxSteps` are truncations. */
export type Ending = 'crash' | 'missionOver' | 'noTakeOff' | 'maxSteps';

/** What `recordEpisodeStatistics` adds to the last info of an agent. */
export interface EpisodeStatistics {
  /** The sum of the agent's rewards. */
  return: number;
  steps: number;
  seconds: number;
}

/** For the trainer and the logs. It holds ground truth, so keep it from an actor. */
export interface Info {
  /** The team's true score so far, whatever the reward. */
  q: number;
  /** This step's reward, term by term, with the weights applied. */
  terms: Record<string, number>;
  /** Since the reset. */
  timeS: number;
  /** The length of this step. */
  elapsedS: number;
  /** If false, the agent's next action may be left out. */
  needsDecision: boolean;
  /** A flight command of this step was beyond the limits, and was ignored. */
  commandRejected: boolean;
  /** The mask forbade the action, and `onMaskedAction: 'replace'` took another. */
  actionReplaced: boolean;
  /** Why this was the agent's last step, or null. */
  ending: Ending | null;
  /** On the agent's last step, under `recordEpisodeStatistics`. */
  episode?: EpisodeStatistics;
}

/** The options of `makeEnv` that `reset` can replace for one episode. */
export type EpisodeOptions = Pick<EnvOptions, 'budgetS' | 'physics' | 'disturbances' | 'radio' | 'randomize'>;

/** What `reset` takes. */
export interface ResetOptions extends EpisodeOptions {
  /**
   * Left out, the next training seed is drawn from a stream that the last given seed started. If none was ever given,
   * the first comes from the system's entropy.
   */
  seed?: number;
  /**
   * For this episode alone, in place of the environment's scenario: a built-in name, a loaded scenario or a scene. Its
   * drones must have the same names.
   */
  scenario?: string | Scenario | Scene;
}

/** What `reset` returns. */
export interface ResetResult<Observation> {
  observations: ByAgent<Observation>;
  infos: ByAgent<Info>;
}

/** Has an entry for each agent that began the step, those that ended in it too. */
export interface StepResult<Observation> extends ResetResult<Observation> {
  rewards: ByAgent<number>;
  terminations: ByAgent<boolean>;
  truncations: ByAgent<boolean>;
}

/** PettingZoo's parallel API. What a method returns belongs to the caller, and never changes afterwards. */
export interface Env<Observation = unknown, Action = unknown> {
  readonly possibleAgents: readonly string[];
  /** Those that take part in the next step. Empty before `reset` and after the end. */
  readonly agents: readonly string[];
  /** Whether `step` needs a `reset` first. */
  readonly ended: boolean;
  /** The seed of this episode. */
  readonly seed: number;
  /** The ground truth of this episode, to read. `reset` and `restore` replace it. */
  readonly mission: Mission;
  readonly settings: NodeSettings;
  /** The names of the reward's terms. */
  readonly rewardTerms: readonly string[];
  readonly stateSpace: Box;

  /** All agents have equal spaces. */
  observationSpace(agent?: string): Space<Observation>;
  /** Each agent's space has a random stream of its own, which `reset` seeds. */
  actionSpace(agent?: string): Space<Action>;

  /** Starts an episode, and returns each agent's first observation. */
  reset(options?: ResetOptions): ResetResult<Observation>;
  /** Takes an action for each agent, advances by one step, and returns what each observed and earned. */
  step(actions: Readonly<ByAgent<ActionInput<Action>>>): StepResult<Observation>;
  /** Ground truth for a central critic. */
  state(): Float32Array;
  /** The present moment, as the bytes of a PNG file. */
  render(options?: RenderOptions): Uint8Array;
  /** The same picture as pixels, for a video. */
  renderRgb(options?: RenderOptions): RgbImage;

  /** All that decides what happens from here on. */
  snapshot(): Uint8Array;
  /** Goes to a snapshot of an environment with the same options, and returns the observations of that moment. */
  restore(snapshot: Uint8Array): ByAgent<Observation>;
}
