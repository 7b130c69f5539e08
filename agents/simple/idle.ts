import type { Command } from '../../src/protocol/command.js';
import type { NodePolicy, Policy } from '../../src/protocol/policy.js';

class IdleDrone implements NodePolicy {
  act(): Command {
    return {};
  }
}

/** Returns a policy that gives no command, so nothing takes off and the mission is truncated after 60 s. */
export function idlePolicy(): Policy {
  return { name: 'idle', drone: () => new IdleDrone() };
}
