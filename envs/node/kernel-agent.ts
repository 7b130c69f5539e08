import type { Address } from '../../src/core/arena.js';
import type { Message } from '../../src/protocol/message.js';
import { OnboardPart, type Onboard } from '../../onboard/core/onboard.js';
import { Box, Dict, type Space } from '../spaces/index.js';

/** The observations that the kernel writes. `addObserver` in `kernel/agent.ts` takes a place in this list. */
const OBSERVERS = [
  ...['odometry', 'gimbal', 'mission', 'neighbors', 'messages', 'voxels'],
  ...['surfaces', 'frontiers', 'clearance', 'home', 'teammates'],
];

/** What a kernel's observer reads as it is made. `rows` is that of a table. */
export type ObserverSettings = Readonly<Record<string, number | boolean>>;

export interface AgentSettings {
  /** An autopilot updates its own. */
  readonly updatesWorld: boolean;
  readonly logsImages: boolean;
  readonly findsRoutes: boolean;
}

type Sticks = [number, number, number, number, number, number];

interface Calls {
  newAgent(briefing: Address, world: Address, mapper: Address): Address;
  senseAgent(agent: Address, startsStep: boolean): void;
  observeAgent(agent: Address): void;
  addObserver(agent: Address, kind: number): Address;
  shownMessages(observer: Address): Address;
  newGuidedPilot(agent: Address): Address;
  steerGuided(agent: Address, pilot: Address, ...action: Sticks): void;
}

const isBytes = (space: Space): boolean => space instanceof Box && space.dtype === 'uint8';

const bytesOf = (space: Space): number =>
  space instanceof Dict
    ? Object.values<Space>(space.spaces).reduce((sum, part) => sum + bytesOf(part), 0)
    : space.flatSize * (isBytes(space) ? 1 : 4);

/** A value of a space whose arrays lie end to end in a buffer. */
function valuesIn(buffer: ArrayBuffer, start: number, space: Space): unknown {
  if (!(space instanceof Dict)) return new (isBytes(space) ? Uint8Array : Float32Array)(buffer, start, space.flatSize);
  const values: Record<string, unknown> = {};
  for (const [key, part] of Object.entries<Space>(space.spaces)) {
    values[key] = valuesIn(buffer, start, part);
    start += bytesOf(part);
  }
  return values;
}

/** Views hold until the memory grows. They are no part of an agent's state. */
const views = new WeakMap<KernelAgent, { memory: Uint8Array; byBlock: Map<Address, unknown> }>();

/** The part of one drone's side of the environment that runs in the kernel: its maps, observers and guided pilot. */
export class KernelAgent extends OnboardPart<Calls> {
  private messageObserver: Address = 0;

  constructor(onboard: Onboard, world: Address, mapper: Address, settings: AgentSettings) {
    super(onboard, (calls) => onboard.arena.build(settings, () => calls.newAgent(onboard.address, world, mapper)));
  }

  /** Takes the percept in the port. */
  sense(startsStep: boolean): void {
    this.calls.senseAgent(this.address, startsStep);
  }

  /** Returns where the observer's values will lie. */
  addObserver(name: string, space: Space, settings: ObserverSettings): Address {
    const given = { rows: 0, ...settings, bytes: bytesOf(space) };
    const observer = this.arena.build(given, () => this.calls.addObserver(this.address, OBSERVERS.indexOf(name)));
    if (name === 'messages') this.messageObserver = observer;
    return this.arena.field(observer, 0);
  }

  /** Lets every observer write its values. */
  observe(): void {
    this.calls.observeAgent(this.address);
  }

  /** A copy of an observer's values. */
  copyOf(block: Address, space: Space): unknown {
    return valuesIn(this.arena.u8.slice(block, block + bytesOf(space)).buffer, 0, space);
  }

  /** An observer's values where they lie. */
  viewOf(block: Address, space: Space): unknown {
    const { u8 } = this.arena;
    let made = views.get(this);
    if (made?.memory !== u8) views.set(this, (made = { memory: u8, byBlock: new Map() }));
    let view = made.byBlock.get(block);
    if (!view) made.byBlock.set(block, (view = valuesIn(u8.buffer as ArrayBuffer, block, space)));
    return view;
  }

  /** For each row of the last `messages` observation, the radio message that filled it. */
  heard(): (Message | undefined)[] {
    if (!this.messageObserver) return [];
    const rows = this.arena.integers(this.calls.shownMessages(this.messageObserver));
    const filled = rows.subarray(0, rows.findLastIndex((message) => message !== 0) + 1);
    const { mail } = this.onboard.port;
    return Array.from(filled, (message) => (message ? (mail.received(message) as Message) : undefined));
  }

  addGuidedPilot(): Address {
    return this.calls.newGuidedPilot(this.address);
  }

  steer(pilot: Address, action: ArrayLike<number>): void {
    this.calls.steerGuided(this.address, pilot, action[0], action[1], action[2], action[3], action[4], action[5]);
  }
}
