import { KernelObject, type Address, type Arena } from '../core/arena.js';
import { SimulatedDrone } from '../flight/drone.js';
import type { Command } from '../protocol/command.js';
import { detach } from '../protocol/mail.js';
import { Port } from '../protocol/port.js';
import { readControls } from '../protocol/readings.js';
import type { DroneSpec, Profile } from '../protocol/specs.js';
import { useScene } from '../scoring/workbench.js';
import { blueprintOf } from './blueprint.js';
import { HullReferee } from './referee.js';
import { physicsOf } from './rules.js';
import type { Scene } from './scene.js';

/** What one node has put on the air. A broadcast counts once, and what has no linked addressee does not count. */
export interface RadioUse {
  /** The number of its own messages, which is all but map gossip and keyframes. */
  readonly messages: number;
  /** The size of their payloads. */
  readonly messageBytes: number;
  /** The size of the gossip by which drones share their maps. */
  readonly gossipBytes: number;
  /** The size of the LiDAR keyframes sent. */
  readonly keyframeBytes: number;
}

/** What `kernel/exports.ts` exports. */
interface Calls {
  newMission(): Address;
  portOf(mission: Address, node: number): Address;
  memberOf(mission: Address, drone: number): Address;
  sendLast(mission: Address, node: number): number;
  acceptCommands(mission: Address): void;
  commandedTo(mission: Address, node: number): Address;
  fly(mission: Address): Address;
  sense(mission: Address, timeLeftS: number, clockRuns: boolean): number;
  extendHash(mission: Address, q: number): Address;
  areLinked(mission: Address, a: number, b: number): number;
  radioUseOf(mission: Address, node: number): Address;
  isOnAir(mission: Address, ticket: number): number;
}

const NO_CRASHES: readonly number[] = [];
const hex = (word: number): string => (word >>> 0).toString(16).padStart(8, '0');

function build(arena: Arena, scene: Scene, blueprint: object): Address {
  useScene(arena, scene);
  return arena.build(blueprint, () => (arena.exports as Calls).newMission());
}

/** A mission's bodies, sensors and radio, which run in the kernel. `kernel/mission.ts` says what each step does. */
export class Simulation extends KernelObject<Calls> {
  readonly ports: readonly Port[];
  readonly drones: readonly SimulatedDrone[];
  private readonly names: readonly string[];
  private readonly referee: HullReferee | null;
  private hash: Address = 0;

  constructor(
    arena: Arena,
    private readonly scene: Scene,
    fleet: readonly DroneSpec[],
    seed: number,
    profile: Profile,
  ) {
    super(arena, build(arena, scene, blueprintOf(scene, fleet, seed, profile)));
    const { calls, address } = this;
    const names = (this.names = [...fleet, scene.station].map(({ name }) => name));
    this.ports = names.map((_, node) => new Port(arena, calls.portOf(address, node), names, true));
    this.drones = fleet.map((spec, i) => new SimulatedDrone(arena, calls.memberOf(address, i), spec, this.ports[i]));
    this.referee = physicsOf(scene) === 'gazebo' ? new HullReferee(scene, this.drones) : null;
  }

  get trajectoryHash(): string {
    return hex(this.arena.field(this.hash, 0)) + hex(this.arena.field(this.hash, 1));
  }

  /** Call before the steps of a tick, and after anything that may have used another scene. */
  resume(): void {
    useScene(this.arena, this.scene);
    this.arena.referee = this.referee;
  }

  /** Puts a command in a node's port. Its messages go out at once. */
  command(node: number, command: Command, timeS: number): void {
    this.ports[node].control(command);
    for (const message of command.messages ?? []) {
      this.ports[node].post(message);
      const ticket = this.calls.sendLast(this.address, node);
      const { topic, data } = message;
      if (ticket > 0)
        this.arena.held.set(ticket, { from: this.names[node], topic, data: detach(data), sentAtS: timeS });
    }
  }

  acceptCommands(): void {
    this.calls.acceptCommands(this.address);
  }

  /** What a node was told in the last tick. */
  commandedTo(node: number): Omit<Command, 'messages'> {
    return readControls(this.arena, this.calls.commandedTo(this.address, node));
  }

  /** Returns each drone that crashed, followed by the drone that it hit or −1. */
  fly(): ArrayLike<number> {
    const crashes = this.calls.fly(this.address);
    return crashes ? this.arena.integers(crashes) : NO_CRASHES;
  }

  /** Returns a bit for each drone that has sightings. */
  sense(timeLeftS: number, clockRuns: boolean): number {
    const sighted = this.calls.sense(this.address, timeLeftS, clockRuns);
    const { held } = this.arena;
    if (held.size === 0) return sighted;
    for (const ticket of held.keys()) if (!this.calls.isOnAir(this.address, ticket)) held.delete(ticket);
    return sighted;
  }

  extendHash(q: number): void {
    this.hash = this.calls.extendHash(this.address, q);
  }

  areLinked(a: number, b: number): boolean {
    return this.calls.areLinked(this.address, a, b) !== 0;
  }

  radioUseOf(node: number): RadioUse {
    const at = this.calls.radioUseOf(this.address, node) >> 3;
    const { f64 } = this.arena;
    return { messages: f64[at], messageBytes: f64[at + 1], gossipBytes: f64[at + 2], keyframeBytes: f64[at + 3] };
  }
}
