import type { Address } from '../../src/core/arena.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, NodePolicy } from '../../src/protocol/policy.js';
import { Port } from '../../src/protocol/port.js';

/** `kernel/gossip.ts` has the protocol. */
interface Calls {
  newRelay(port: Address): Address;
  relay(gossip: Address): void;
}

/**
 * A store-and-forward program for the station: it keeps the drones' log entries, and passes them on to any drone that
 * gets a link. Return one from `Policy.station`.
 */
export class Relay implements NodePolicy {
  private readonly port: Port;
  private readonly address: Address;

  /** Takes the station's briefing. */
  constructor(briefing: Briefing);
  /** @internal */
  constructor(port: Port); // eslint-disable-line @typescript-eslint/unified-signatures
  constructor(source: Briefing | Port) {
    const { arena, address } = (this.port = source instanceof Port ? source : Port.apart(source));
    this.address = (arena.exports as Calls).newRelay(address);
  }

  /** Takes the station's percept, and returns a command with the messages to forward. */
  act(percept: Percept): Command {
    this.port.load(percept);
    this.forward();
    return { messages: this.port.takeMessages() };
  }

  /** @internal Answers the percept in its port, and leaves the messages there. */
  forward(): void {
    (this.port.arena.exports as Calls).relay(this.address);
  }
}
