import { VIEWPOINT } from '../../envs/index.js';

/** The choice of `greedy` in viewpoint mode. */
export const firstChoice = ({ action_mask }: { action_mask: Uint8Array }): number =>
  action_mask[VIEWPOINT.FIRST_CANDIDATE] ? VIEWPOINT.FIRST_CANDIDATE : VIEWPOINT.CONTINUE;
