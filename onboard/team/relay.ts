import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, NodePolicy } from '../../src/protocol/policy.js';
import { GossipProtocol } from './gossip.js';

/** A program for the station: it keeps the drones' journals, and passes them on to whoever comes into sight. */
export class Relay implements NodePolicy {
  private readonly gossip: GossipProtocol;

  constructor(briefing: Briefing) {
    this.gossip = new GossipProtocol(briefing);
  }

  act(percept: Percept): Command {
    this.gossip.receive(percept);
    return { messages: this.gossip.outgoing() };
  }
}
