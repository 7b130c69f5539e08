import type { OrientedBox } from '../core/box.js';
import type { Random } from '../core/random.js';
import type { Command } from './command.js';
import type { HexarotorSpec } from './hexarotor.js';
import type { Percept } from './percept.js';
import type { Disturbances, DroneSpec, Physics, Profile, RadioSpec, StationSpec } from './specs.js';

export type TriggerMode = 'auto' | 'manual';

/** What a node is told before the mission. */
export interface Briefing {
  /** This node's name: a drone's or the station's. */
  readonly self: string;
  readonly boxes: readonly OrientedBox[];
  /** With the starts of this episode. */
  readonly fleet: readonly DroneSpec[];
  readonly station: StationSpec;
  readonly budgetS: number;
  readonly profile: Profile;
  readonly trigger: TriggerMode;
  readonly radio: RadioSpec;
  /** Left out, `ideal`. */
  readonly physics?: Physics;
  /** This drone's rotors, controller and hull, under `gazebo` physics. */
  readonly hexarotor?: HexarotorSpec;
  /** How large the disturbances are, as a data sheet and a forecast would say. Left out if there are none. */
  readonly disturbances?: Omit<Disturbances, 'windTowardsDeg'>;
}

/** The program that runs on one node. */
export interface NodePolicy {
  /** Called once a tick, for as long as the node lives. */
  act(percept: Percept): Command;
}

/** A way to fly a mission. Its nodes share nothing but the radio. */
export interface Policy {
  readonly name: string;
  /** Called for each drone at each reset, with a random stream of that drone's own. */
  drone(briefing: Briefing, random: Random): NodePolicy;
  /** Left out, the station only collects scores. */
  station?(briefing: Briefing, random: Random): NodePolicy;
}

/** The drone that a briefing was written for. */
export function ownSpec(briefing: Briefing): DroneSpec {
  const spec = briefing.fleet.find((drone) => drone.name === briefing.self);
  if (!spec) throw new Error(`"${briefing.self}" is not a drone of this fleet.`);
  return spec;
}
