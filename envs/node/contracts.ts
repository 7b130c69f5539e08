import type { Autopilot, Candidate, VoxelMap } from '../../onboard/index.js';
import type { WorldModel } from '../../onboard/team/world-model.js';
import type { Command } from '../../src/protocol/command.js';
import type { DepthCameraSpec } from '../../src/protocol/depth.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, FlightIntent } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import type { Space } from '../spaces/index.js';
import type { KernelAgent } from './kernel-agent.js';

/** What observation builders and action modes have to agree on. No shape depends on the scene or the fleet. */
export interface NodeSettings {
  /** The time from one action to the next: a whole number of 0.1 s ticks. */
  readonly stepS: number;
  /** The length of the vector that an action may broadcast. Zero turns that off. */
  readonly messageWidth: number;
  /** The rows of `neighbors` and `messages`. The nearest drones fill them. */
  readonly neighborSlots: number;
  /** The viewpoints on offer at a decision. */
  readonly candidateCount: number;
  /** Whether a drone acts only at the steps at which it needs a decision. */
  readonly skipToDecision: boolean;
  /** What a choice that the mask forbids does: `throw`, or `replace` it with the first allowed choice. */
  readonly onMaskedAction: 'throw' | 'replace';
}

/** All that one drone knows. Observation builders and action modes see nothing else. */
export interface Drone {
  readonly briefing: Briefing;
  readonly spec: DroneSpec;
  readonly settings: NodeSettings;
  /** The newest percept. */
  readonly percept: Percept;
  /** @internal That of the newest percept, which need not be made for it. */
  readonly odometry: Percept['odometry'];
  /** The percepts of this step so far, oldest first. */
  readonly recent: readonly Percept[];
  /** Needs `uses: ['map']`. */
  readonly map: VoxelMap;
  /** Needs `uses: ['autopilot']`. */
  readonly autopilot: Autopilot;
  /** @internal The map with its surfaces and teammates. Needs `uses: ['world']`. */
  readonly world: WorldModel;
  /** @internal Where the built-in parts run. */
  readonly kernel: KernelAgent;
  /** The viewpoints on offer, best first by the greedy rule unless the mode shuffles them. None unless the drone needs a decision. */
  candidates(): readonly Candidate[];
}

/** Onboard software runs only if something asks for it. `world`, `targets` and `routes` are for the built-in parts. */
export type Software = 'map' | 'autopilot' | 'world' | 'targets' | 'routes';

/**
 * One object serves every drone of every episode, so it holds no state of its own. What it must remember goes in its
 * memory, which snapshots save.
 */
interface Part<Memory> {
  readonly uses?: readonly Software[];
  /** @internal Whether it works on the kernel's memory. While all of a drone's parts do, no percept is made for it. */
  readonly inKernel?: boolean;
  /** This drone's memory for a new episode. */
  start?(drone: Drone): Memory;
  /** Called at every tick, once the drone has its new percept. */
  update?(drone: Drone, memory: Memory): void;
}

/** The names along an array's last axis, or along a table's columns. For other values with parts, those of each part. */
export type FeatureNames = readonly string[] | { readonly [part: string]: FeatureNames };

/** Makes one entry of a drone's observation, from what that drone alone knows. */
export interface ObservationBuilder<
  Name extends string = string,
  Value = unknown,
  Memory = unknown,
> extends Part<Memory> {
  readonly name: Name;
  /** What its numbers are called. Left out, they are numbered. */
  readonly featureNames?: FeatureNames;
  /** Gives the drone a depth camera, whose images come in `percept.depthsM`. Of several builders, the first decides. */
  depthCamera?(settings: NodeSettings): DepthCameraSpec;
  /** Returns the space of its values under these settings. */
  space(settings: NodeSettings): Space<Value>;
  /** Returns new arrays, and leaves the memory as it is: it is not called at every step. */
  observe(drone: Drone, memory: Memory): Value;
}

/** Turns a drone's actions into CARIC's commands. */
export interface ActionMode<Action = unknown, Memory = unknown> extends Part<Memory> {
  /** Returns the space of its values under these settings. */
  space(settings: NodeSettings): Space<Action>;
  /** The length of a step unless `stepS` is given. Left out, 0.1. */
  readonly defaultStepS?: number;
  /** @internal Whether its drones gossip, so that the station should relay for them. */
  readonly gossips?: boolean;
  /** Whether the candidates come in a random order, and not best first. */
  readonly shufflesCandidates?: boolean;
  /**
   * For a mode whose `act` also takes a `Command`: that command, if `action` is one. The simulator checks it.
   * @internal
   */
  commandIn?(action: unknown): Command | undefined;
  /**
   * For a mode whose action holds its message, and so has no `message` beside it: that message, if any.
   * @internal
   */
  messageIn?(action: Action, settings: NodeSettings): Float32Array | null;
  /** For a `Discrete` space: 1 for each choice that is allowed now. Observations carry it as `action_mask`. */
  mask?(drone: Drone, memory: Memory): Uint8Array;
  /** While this is false the drone's action may be left out. Without it, every step needs an action. */
  needsDecision?(drone: Drone, memory: Memory): boolean;
  /** Takes a checked action, at the start of a step. */
  act(action: Action, drone: Drone, memory: Memory): void;
  /** Called at every tick. */
  command(drone: Drone, memory: Memory): Command;
  /** @internal Leaves the command in the drone's port, in place of `command`. */
  commandInPort?(drone: Drone, memory: Memory): void;
  /** For a replay: the goal of the last command, and what held it back. */
  intent?(drone: Drone, memory: Memory): FlightIntent;
}
