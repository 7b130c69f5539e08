// The numbers by which a recording names things. The replay page runs this file too. Stored files rely on each order.
import type { Hindrance } from '../../src/protocol/policy.js';

/** What a flight command set: the first of these that it had. `yaw` is one with none of the three vectors. */
export const COMMAND_KINDS = ['none', 'position', 'velocity', 'acceleration', 'yaw'] as const;

export const HELD_BY = [
  null,
  'take-off',
  'surface',
  'unknown space',
  'teammate',
  'no route',
] as const satisfies readonly (Hindrance | null)[];

/** In place of a frame. */
export const NEVER = -1;
