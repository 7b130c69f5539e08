import type { Policy } from '../../src/protocol/policy.js';

/** Gives no command, so nothing takes off and the mission is cut short after 60 s. */
export function idlePolicy(): Policy {
  return { name: 'idle', drone: () => ({ act: () => ({}) }) };
}
