// A user's own builders and mode are not trusted to keep to their spaces, as the built-in ones are.
import type { AgentConfig } from '../../envs/node/agent-config.js';
import type { NodeOptions } from '../../envs/node/index.js';
import { Box } from '../../envs/spaces/index.js';
import { shown } from '../../envs/spaces/space.js';
import { InputError } from '../../src/core/errors.js';
import type { Observation } from './networks/network.js';

const isOwn = (part: unknown): boolean => typeof part === 'object' && part !== null && 'space' in part;

function checkMask(mask: ArrayLike<unknown> | undefined, choices: number): void {
  if (mask?.length !== choices) {
    throw new InputError(`The action mode's mask must be a list of ${choices}, but is ${shown(mask)}.`);
  }
  if (!Array.from(mask).some(Boolean)) throw new InputError("The action mode's mask allows no choice.");
}

/** Returns what throws, and names the part, if an own part gave what a network would misread. */
export function observationChecker(options: NodeOptions, config: AgentConfig): (observation: Observation) => void {
  const { builders, observationSpace, mode, modeSpace } = config;
  const names = builders.filter((_, i) => isOwn(options.observation?.[i])).map(({ name }) => name);
  const hasMask = isOwn(options.action) && mode.mask !== undefined;
  return (observation) => {
    for (const name of names) observationSpace.spaces[name].parse(observation[name], `The observation "${name}"`);
    if (hasMask) checkMask(observation.action_mask as Uint8Array, modeSpace.flatSize);
  };
}

/** Returns what brings a Gaussian's numbers into the space of an own mode. A built-in mode does that itself. */
export function actionLimiter({ action }: NodeOptions, { modeSpace }: AgentConfig): (values: number[]) => number[] {
  if (!isOwn(action) || !(modeSpace instanceof Box)) return (values) => values;
  return (values) =>
    Array.from(modeSpace.clip(Float32Array.from(modeSpace.dtype === 'uint8' ? values.map(Math.round) : values)));
}
