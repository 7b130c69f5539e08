import type { OrientedBox } from '../../src/core/box.js';
import { distance } from '../../src/core/vector.js';
import { Relay } from '../../onboard/team/gossip.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, NodePolicy } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import type { BaselineMap } from './baseline-map.js';

/** What the station tells one team. */
export interface TeamOrders {
  /** Places in the fleet, the explorer's first. */
  readonly members: readonly number[];
  /** In the order of work. */
  readonly regions: readonly OrientedBox[];
}

const ORDERS = 'orders';
/** The station repeats its orders for this long, and a drone waits for them no longer. */
export const ORDERS_S = 1;
/** Photographers carry on alone when their explorer's last report is this old. */
const EXPLORER_LOST_S = 90;

/** A team for each explorer. Nearest pairs first, each photographer joins an explorer that has fewer than `cap`. */
export function formTeams(fleet: readonly DroneSpec[], cap = Infinity): number[][] {
  const teams = fleet.flatMap(({ lidar }, index) => (lidar ? [[index]] : []));
  const pairs = fleet.flatMap(({ lidar, start }, index) =>
    lidar ? [] : teams.map((team) => ({ index, team, gapM: distance(start, fleet[team[0]].start) })),
  );
  const placed = new Set<number>();
  for (const { index, team } of pairs.sort((a, b) => a.gapM - b.gapM)) {
    if (placed.has(index) || team.length > cap) continue;
    placed.add(index);
    team.push(index);
  }
  return teams;
}

/** The orders of every team, if the station's message has come in this tick. */
export function ordersIn({ messages }: Percept): TeamOrders[] | null {
  const data = messages.find(({ topic }) => topic === ORDERS)?.data;
  return typeof data === 'string' ? (JSON.parse(data) as TeamOrders[]) : null;
}

/** In a fleet with no explorer there are no teams, and nothing to do. */
export function ordersFor(index: number, all: readonly TeamOrders[]): TeamOrders {
  return all.find(({ members }) => members.includes(index)) ?? { members: [index], regions: [] };
}

export function isExplorerLost({ members }: TeamOrders, sharedMap: BaselineMap, timeS: number): boolean {
  return timeS - sharedMap.lastReports[members[0]].timeS > EXPLORER_LOST_S;
}

/** A program for the station: it broadcasts the teams' orders, and then relays the drones' map entries. */
export class StationDispatcher implements NodePolicy {
  private readonly relay: Relay;

  constructor(
    briefing: Briefing,
    private readonly orders: readonly TeamOrders[],
  ) {
    this.relay = new Relay(briefing);
  }

  act(percept: Percept): Command {
    const command = this.relay.act(percept);
    if (percept.timeS >= ORDERS_S) return command;
    return { messages: [{ topic: ORDERS, data: JSON.stringify(this.orders) }, ...(command.messages ?? [])] };
  }
}
