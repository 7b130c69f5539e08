import { InputError } from '../../src/core/errors.js';
import { maskedChoiceError } from '../node/agent-node.js';
import { MASK_KEY } from '../node/agent-config.js';
import { checkKeys } from '../spaces/dict.js';
import { Box, Dict, type Space } from '../spaces/index.js';
import { isList, isRecord, shown } from '../spaces/space.js';
import type { BatchArray, BatchArrays } from './batch.js';
import type { BufferLayout, Outputs } from './buffers.js';

/**
 * Checks the actions of all living agents and copies them to the shared buffers. It runs before any environment
 * steps, so that a bad action leaves the whole batch as it was. With `holdFresh`, an environment that has just been
 * autoreset sits the step out, so its actions are ignored.
 */
export function takeActions(
  given: unknown,
  into: BatchArrays,
  layout: BufferLayout,
  outputs: Outputs,
  holdFresh: boolean,
): void {
  const { env, slots } = layout;
  const names = env.possibleAgents;
  const acts = (slot: number): boolean =>
    outputs.alive[slot] === 1 && !(holdFresh && outputs.episodeEnded[Math.floor(slot / names.length)]);
  const whose = (slot: number): string =>
    `The action of "${names[slot % names.length]}" in environment ${Math.floor(slot / names.length)}`;

  const take = (space: Space, values: unknown, columns: BatchArrays, path: string): void => {
    if (space instanceof Dict) {
      const parts: Record<string, Space> = space.spaces;
      const keys = Object.keys(parts);
      if (!isRecord(values)) throw new InputError(`actions${path} must be an object with ${keys.join(', ')}.`);
      checkKeys(values, keys, `actions${path}`);
      for (const key of keys)
        take(parts[key], values[key], (columns as Record<string, BatchArrays>)[key], `${path}: ${key}`);
      return;
    }
    const column = columns as BatchArray;
    if (!isList(values) || values.length !== column.length) {
      throw new InputError(`actions${path} must be a flat list of ${column.length} numbers, but is ${shown(values)}.`);
    }
    const size = column.length / slots;
    for (let slot = 0; slot < slots; slot++) {
      if (!acts(slot)) continue;
      let sound = space instanceof Box || space.contains(values[slot]);
      for (let i = slot * size; sound && i < (slot + 1) * size; i++) {
        const value = values[i];
        if (typeof value === 'number') column[i] = value;
        sound = typeof value === 'number' && Number.isFinite(column[i]);
      }
      // The space words the fault. It also has the last word on bytes, whose bounds are enforced.
      if (!sound || column instanceof Uint8Array) {
        const items = Array.prototype.slice.call(values, slot * size, (slot + 1) * size) as unknown[];
        space.parse(space instanceof Box ? items : items[0], `${whose(slot)}${path}`);
      }
    }
  };
  take(env.actionSpace(), given, into, '');

  const masks = (outputs.observations as Record<string, Uint8Array | undefined>)[MASK_KEY];
  if (!masks || env.settings.onMaskedAction !== 'throw') return;
  const choices = (isList(into) ? into : (into as Record<string, BatchArrays>).action) as BatchArray;
  const width = masks.length / slots;
  for (let slot = 0; slot < slots; slot++) {
    if (acts(slot) && !masks[slot * width + choices[slot]]) {
      throw maskedChoiceError(whose(slot), choices[slot], masks.subarray(slot * width, (slot + 1) * width));
    }
  }
}
