import { resolveAgentConfig } from '../../envs/node/agent-config.js';
import { VIEWPOINT, type NodeOptions, type Rows } from '../../envs/node/index.js';
import { Box, Dict, Discrete, flatten } from '../../envs/spaces/index.js';
import { InputError } from '../../src/core/errors.js';
import { CANDIDATE_FEATURE_NAMES, CANDIDATE_FEATURES } from '../../onboard/planning/features.js';
import { inputSize, maskOffset, type ActorShape, type GaussianShape, type ScorerShape } from './networks.js';

export type Observation = Readonly<Record<string, unknown>>;

/** Encodes observations as network inputs, and decodes network outputs as actions, for one set of node options. */
export interface Codec {
  readonly shape: ActorShape;
  /** The options for `makeEnv` or `actorPolicy`. */
  readonly options: NodeOptions;
  /** The names of the candidate features that a scorer reads. */
  readonly features: readonly string[];
  encode(observation: Observation): Float32Array;
  /** The environment's action for the actor's. */
  decode(action: ArrayLike<number>): unknown;
}

/** A checkpoint gives its own `features`, so that it still flies when a later release adds some. */
export function codecOf(
  node: NodeOptions,
  hidden: readonly number[],
  features: readonly string[] = CANDIDATE_FEATURE_NAMES,
): Codec {
  const { observationSpace, modeSpace, settings } = resolveAgentConfig(node);
  // With the defaults written out, a checkpoint does not depend on them.
  const options = { ...node, ...settings, skipToDecision: modeSpace instanceof Discrete };
  const { candidates, action_mask: mask, ...rest } = observationSpace.spaces;
  if (Object.keys(rest).length === 0) throw new InputError('observation: add "mission", which holds the role.');
  const context = new Dict(rest);
  const mode = typeof node.action === 'object' && 'type' in node.action ? node.action.type : node.action;

  if (mode === 'viewpoint' && mask) {
    if (!candidates) throw new InputError('observation: add "candidates", which the viewpoint mode chooses among.');
    if (settings.messageWidth > 0) {
      throw new InputError('observation: a candidate scorer sends no vector. Leave out "messages" and messageWidth.');
    }
    if (hidden.length !== 1) throw new InputError('hidden: a candidate scorer has one width. Write it like [32].');
    const shape: ScorerShape = {
      kind: 'scorer',
      context: context.flatSize,
      candidates: VIEWPOINT.FIRST_CANDIDATE + settings.candidateCount,
      features: VIEWPOINT.FIRST_CANDIDATE + features.length,
      hidden: hidden[0],
    };
    const columns = features.map(columnOf);
    const encode = (seen: Observation): Float32Array => scorerInput(shape, context, columns, seen);
    return { shape, options, features, encode, decode: (action) => action[0] };
  }

  if (mode !== 'velocity' || !(modeSpace instanceof Box)) {
    throw new InputError('action: there is a network for "viewpoint" and one for "velocity". Choose one of them.');
  }
  if (candidates) throw new InputError('observation: leave out "candidates", which only the viewpoint mode uses.');
  const controls = modeSpace.flatSize;
  const actions = controls + settings.messageWidth;
  const shape: GaussianShape = { kind: 'gaussian', context: context.flatSize, actions, hidden: [...hidden] };
  return {
    shape,
    options,
    features: [],
    encode: (seen) => flatten(context, seen),
    // The environment clips both parts to their bounds.
    decode(action) {
      const values = Array.from(action);
      return actions > controls ? { action: values.slice(0, controls), message: values.slice(controls) } : values;
    },
  };
}

function columnOf(feature: string): number {
  const column = (CANDIDATE_FEATURE_NAMES as readonly string[]).indexOf(feature);
  if (column < 0) throw new InputError(`this release has no candidate feature "${feature}". Update caric-gym.`);
  return column;
}

/** "Continue" and "deliver" are scored as candidates too. Each has a flag of its own and no other feature. */
function scorerInput(
  shape: ScorerShape,
  context: Dict,
  columns: readonly number[],
  observation: Observation,
): Float32Array {
  const input = new Float32Array(inputSize(shape));
  context.flattenInto(observation, input, 0);
  const { features } = observation.candidates as Rows;
  for (let choice = 0; choice < shape.candidates; choice++) {
    const offset = shape.context + choice * shape.features;
    const row = choice - VIEWPOINT.FIRST_CANDIDATE;
    if (row < 0) input[offset + columns.length + choice] = 1;
    else columns.forEach((column, i) => (input[offset + i] = features[row * CANDIDATE_FEATURES + column]));
  }
  input.set(observation.action_mask as Uint8Array, maskOffset(shape));
  return input;
}
