import { resolveAgentConfig, type AgentConfig } from '../../envs/node/agent-config.js';
import type { NodeOptions, TaskName } from '../../envs/node/index.js';
import { typeOfPart, withTask } from '../../envs/node/tasks.js';
import { Box } from '../../envs/spaces/index.js';
import { CANDIDATE_FEATURE_NAMES } from '../../onboard/autopilot/features.js';
import { InputError } from '../../src/core/errors.js';
import type { NetworkType } from './network-types.js';
import type { FittedNetwork } from './networks/network.js';
import { fitPerceptron } from './networks/perceptron.js';
import { fitPoseNetwork, suitsPoseNetwork } from './networks/poses/encoder.js';
import { fitScorer } from './networks/scorer.js';
import { fitVoxelNetwork, type VoxelShape } from './networks/voxel.js';
import { actionLimiter, observationChecker } from './own-parts.js';

/** Which network to make. */
export interface NetworkSettings {
  /** The default goes by the action mode. */
  readonly type?: NetworkType;
  readonly hidden: readonly number[];
  readonly recurrent?: boolean;
  /** The candidate features that a scorer reads. A checkpoint names its own, so it still flies when a release adds some. */
  readonly features?: readonly string[];
  /** The shape of a voxel network that learned under other options. */
  readonly trained?: Partial<VoxelShape>;
  readonly seed?: number;
}

/** What a user's modules give. */
export interface UserCode {
  /** The options of `makeEnv`. Those of the config or the checkpoint are laid over them. */
  readonly options?: object;
  /** The task that the options started from. */
  readonly task?: TaskName;
  readonly network?: (config: AgentConfig, seed: number) => FittedNetwork;
}

/** Encodes observations as a network's inputs, and decodes its outputs as actions, for one set of node options. */
export interface Codec extends FittedNetwork {
  /** The options for `makeEnv` or `actorPolicy`. */
  readonly options: NodeOptions;
  /** Those of them that do not come from a module. */
  readonly storedOptions: NodeOptions;
  readonly settings: NetworkSettings;
  /** The environment's action for the actor's. `message` is for a network that gives one beside its action. */
  decode(input: Float32Array, action: ArrayLike<number>, message?: Float32Array): unknown;
  /** The actor's action for one that the environment has checked. */
  label(input: Float32Array, action: unknown, message: Float32Array | null): Float32Array;
}

function defaultNetworkType(given: NodeOptions, { observationSpace, modeSpace }: AgentConfig): NetworkType {
  const options: NodeOptions = withTask(given);
  const mode = typeOfPart(options.action);
  if (mode === 'viewpoint') return 'scorer';
  if (suitsPoseNetwork(options)) return 'poses';
  return mode === 'guided' && modeSpace instanceof Box && 'voxels' in observationSpace.spaces ? 'voxels' : 'perceptron';
}

function fitBuiltIn(config: AgentConfig, settings: NetworkSettings): FittedNetwork {
  const { type, hidden, features = [], trained } = settings;
  if (type === 'voxels') return fitVoxelNetwork(config, settings, trained);
  if (settings.recurrent) throw new InputError('recurrent: only the voxel network has a recurrent core.');
  if (type === 'poses') return fitPoseNetwork(config, hidden);
  return type === 'scorer' ? fitScorer(config, hidden, features) : fitPerceptron(config, hidden);
}

/** For each number of a continuous action, the middle and half the range of its bounds. A network works in ±1. */
function rangesOf({ modeSpace }: AgentConfig): [middle: number, half: number][] {
  if (!(modeSpace instanceof Box)) return [];
  return Array.from({ length: modeSpace.flatSize }, (_, i) => {
    const [low, high] = [modeSpace.low, modeSpace.high].map((bound) => (typeof bound === 'number' ? bound : bound[i]));
    return Number.isFinite(high - low) && high > low ? [(low + high) / 2, (high - low) / 2] : [0, 1];
  });
}

export function codecOf(node: NodeOptions, wanted: NetworkSettings, code: UserCode = {}): Codec {
  const given = { ...code.options, ...node };
  const config = resolveAgentConfig(given);
  // With the defaults written out, a checkpoint does not depend on them.
  const storedOptions = { ...node, ...config.settings, skipToDecision: config.mode.needsDecision !== undefined };
  const type = wanted.type ?? defaultNetworkType(given, config);
  const settings = { ...wanted, type, features: type === 'scorer' ? (wanted.features ?? CANDIDATE_FEATURE_NAMES) : [] };
  const fitted = code.network?.(config, wanted.seed ?? 0) ?? fitBuiltIn(config, settings);
  const { choices, actions } = fitted.network;
  const { candidates } = fitted;
  const ranges = rangesOf(config);
  const controls = choices > 0 ? 1 : ranges.length;
  const length = Math.sign(choices) + actions;
  const [check, limit] = [observationChecker(given, config), actionLimiter(given, config)];
  return {
    network: fitted.network,
    encode(observation, last) {
      check(observation);
      return fitted.encode(observation, last);
    },
    options: { ...given, ...storedOptions },
    storedOptions,
    settings,
    // The environment clips the message to its bounds.
    decode(input, values, message) {
      if (candidates) {
        const action = candidates.actionOf(input, values);
        return config.messageSpace ? { action, message: candidates.messageOf(input, values) } : action;
      }
      const action = choices > 0 ? values[0] : limit(ranges.map(([middle, half], i) => middle + half * values[i]));
      return config.messageSpace ? { action, message: message ?? Array.from(values).slice(controls) } : action;
    },
    label(input, action, message) {
      if (candidates) return Float32Array.from(candidates.nearest(input, action as Float32Array));
      const values = new Float32Array(length);
      if (choices > 0) values[0] = action as number;
      ranges.forEach(([middle, half], i) => (values[i] = ((action as Float32Array)[i] - middle) / half));
      if (message && length > controls) values.set(message, controls);
      return values;
    },
  };
}
