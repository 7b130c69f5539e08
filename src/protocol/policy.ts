import type { OrientedBox } from '../core/box.js';
import type { Random } from '../core/random.js';
import type { Vec3 } from '../core/vector.js';
import type { Command } from './command.js';
import type { HexarotorSpec } from './hexarotor.js';
import type { DepthCameraSpec } from './depth.js';
import type { Percept } from './percept.js';
import type { Disturbances, DroneSpec, Physics, Profile, RadioSpec, StationSpec } from './specs.js';

/** `auto`: a camera fires as often as it can. `manual`: only on `Command.trigger`. */
export type TriggerMode = 'auto' | 'manual';

/** A node's prior knowledge: what it is told before the mission. */
export interface Briefing {
  /** This node's name: a drone's or the station's. */
  readonly self: string;
  /** The volumes to inspect. */
  readonly boxes: readonly OrientedBox[];
  /** With the starts of this episode. */
  readonly fleet: readonly DroneSpec[];
  /** The ground control station, to which scores are delivered. */
  readonly station: StationSpec;
  /** The time allowed, from the first take-off. */
  readonly budgetS: number;
  /** The density of the LiDAR. */
  readonly profile: Profile;
  /** Whether cameras fire by themselves or on command. */
  readonly trigger: TriggerMode;
  /** The limits of the radio. */
  readonly radio: RadioSpec;
  /** Left out, `ideal`. */
  readonly physics?: Physics;
  /** This drone's rotors, controller and hull, under `gazebo` physics. */
  readonly hexarotor?: HexarotorSpec;
  /** How large the disturbances are, as a data sheet and a forecast would say. Left out if there are none. */
  readonly disturbances?: Omit<Disturbances, 'windTowardsDeg'>;
}

/** What keeps a drone from its goal. */
export type Hindrance = 'take-off' | 'surface' | 'unknown space' | 'teammate' | 'no route';

/** What a drone is trying to do. A replay shows it, if the drone's `NodePolicy` has it as `intent` after each `act`. */
export interface FlightIntent {
  /** Where it wants to fly, in world metres. */
  readonly goal: Vec3 | null;
  /** Null if nothing holds it back. */
  readonly heldBy: Hindrance | null;
}

/** The program that runs on one node. */
export interface NodePolicy {
  /** Takes a tick's percept and returns the node's command. Called once a tick, for as long as the node lives. */
  act(percept: Percept): Command;
}

/** A decentralised policy: it makes one program for each node, and those share nothing but the radio. */
export interface Policy {
  /** A label for reports and recordings. */
  readonly name: string;
  /**
   * Returns a drone's program. Called for each drone at each reset, with its briefing and a random stream of its own.
   */
  drone(briefing: Briefing, random: Random): NodePolicy;
  /** Returns the station's program, likewise. Left out, the station only collects scores. */
  station?(briefing: Briefing, random: Random): NodePolicy;
  /** Gives its drones a depth camera, whose images come in `percept.depthsM`. CARIC has none. */
  readonly depthCamera?: DepthCameraSpec;
}

/** Returns the spec of the drone that a briefing was written for. Throws for the station's briefing. */
export function ownSpec(briefing: Briefing): DroneSpec {
  const spec = briefing.fleet.find((drone) => drone.name === briefing.self);
  if (!spec) throw new Error(`"${briefing.self}" is not a drone of this fleet.`);
  return spec;
}
