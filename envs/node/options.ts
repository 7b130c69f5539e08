import type { Command } from '../../src/protocol/command.js';
import type { CommandArrays } from './actions/command.js';
import type { GuidedSettings } from './actions/guided.js';
import type { VelocitySettings } from './actions/velocity.js';
import type { ViewpointSettings } from './actions/viewpoint.js';
import type { ActionMode, NodeSettings, ObservationBuilder } from './contracts.js';
import type { Rows } from './features.js';
import type { DepthSettings } from './observations/depth.js';
import type { DetectionSettings } from './observations/detections.js';
import type { LidarObservation, LidarSettings } from './observations/lidar.js';
import type { MissionObservation, MissionSettings } from './observations/mission.js';
import type { GimbalSettings, OdometrySettings } from './observations/proprioception.js';
import type { FrontierSettings } from './observations/frontiers.js';
import type { SurfaceSettings } from './observations/surfaces.js';
import type { TeammateSettings } from './observations/teammates.js';
import type { VoxelSettings } from './observations/voxels.js';
import type { TaskName } from './tasks.js';

/** What each built-in builder observes. */
interface ObservationValues {
  odometry: Float32Array;
  gimbal: Float32Array;
  mission: MissionObservation;
  voxels: Uint8Array;
  surfaces: Rows;
  frontiers: Rows;
  clearance: Float32Array;
  home: Float32Array;
  teammates: Rows;
  lidar: LidarObservation;
  depth: Float32Array;
  neighbors: Rows;
  messages: Rows;
  detections: Rows;
  candidates: Rows;
}

/** What each built-in mode takes. */
interface ActionValues {
  command: CommandArrays;
  velocity: Float32Array;
  guided: Float32Array;
  viewpoint: number;
}

/** The name of a built-in observation builder. */
export type ObservationName = keyof ObservationValues;
/** The name of a built-in action mode. */
export type ActionName = keyof ActionValues;

/** A built-in builder by name, one with settings, or a user's own. */
export type ObservationOption =
  | ObservationName
  | ({ readonly type: 'odometry' } & OdometrySettings)
  | ({ readonly type: 'gimbal' } & GimbalSettings)
  | { readonly type: 'neighbors' | 'messages' | 'candidates' | 'clearance' | 'home' }
  | ({ readonly type: 'surfaces' } & SurfaceSettings)
  | ({ readonly type: 'frontiers' } & FrontierSettings)
  | ({ readonly type: 'teammates' } & TeammateSettings)
  | ({ readonly type: 'mission' } & MissionSettings)
  | ({ readonly type: 'voxels' } & VoxelSettings)
  | ({ readonly type: 'lidar' } & LidarSettings)
  | ({ readonly type: 'depth' } & DepthSettings)
  | ({ readonly type: 'detections' } & DetectionSettings)
  | ObservationBuilder;

/** A built-in mode by name, one with settings, or a user's own. */
export type ActionOption =
  | ActionName
  | { readonly type: 'command' }
  | ({ readonly type: 'guided' } & GuidedSettings)
  | ({ readonly type: 'viewpoint' } & ViewpointSettings)
  | ({ readonly type: 'velocity' } & VelocitySettings)
  | ActionMode;

/** How a drone observes and acts. Without builders or modes of the user's own, this is plain JSON. */
export interface NodeOptions extends Partial<NodeSettings> {
  /** A named task, which gives every option that is left out. */
  readonly task?: TaskName;
  /** Default `velocity`. */
  readonly action?: ActionOption;
  /** Default `odometry`, `gimbal`, `mission` and `neighbors`, with `candidates` in `viewpoint` mode. */
  readonly observation?: readonly ObservationOption[];
}

/** An action that also broadcasts a vector of `messageWidth` numbers. */
export interface WithMessage<Action> {
  action: Action;
  message: Float32Array;
}

/** The name of a builder or mode, however it is given. */
type NameOf<Option> = Option extends string
  ? Option
  : Option extends { type: infer Type extends string }
    ? Type
    : Option extends { name: infer Name extends string }
      ? Name
      : never;

/** The action mode of some options. */
type ModeOf<Options> = 'action' extends keyof Options ? NonNullable<Options['action']> : 'velocity';

/** The observation builders of some options. */
type BuildersOf<Options> = 'observation' extends keyof Options
  ? NonNullable<Options['observation']> extends readonly (infer Option)[]
    ? Option
    : never
  : | 'odometry'
    | 'gimbal'
    | 'mission'
    | 'neighbors'
    | ('viewpoint' extends NameOf<ModeOf<Options>> ? 'candidates' : never);

/** What a builder observes. */
type BuiltValue<Option> = Option extends { observe(...args: never[]): infer Value }
  ? Value
  : ObservationValues[NameOf<Option> & ObservationName];

/** The `viewpoint` mode, however it is given. */
type Viewpoint = 'viewpoint' | { type: 'viewpoint' };

/** The `action_mask` entry that a mode adds to an observation. */
type MaskOf<Mode> = [Mode] extends [Viewpoint | { mask: unknown }]
  ? { action_mask: Uint8Array }
  : [Extract<Mode, Viewpoint | ActionMode>] extends [never]
    ? object
    : { action_mask?: Uint8Array };

/** A mode's action, without a message. */
type BareAction<Mode> = Mode extends ActionMode<infer Action> ? Action : ActionValues[NameOf<Mode> & ActionName];

/** The type of one drone's observation under some options. */
export type ObservationOf<Options> = {
  [Option in BuildersOf<Options> as NameOf<Option>]: BuiltValue<Option>;
} & MaskOf<ModeOf<Options>>;

/** Whether actions carry a message under some options. */
type Talks<Options> = 'messageWidth' extends keyof Options
  ? Options['messageWidth'] extends 0
    ? false
    : undefined extends Options['messageWidth']
      ? boolean
      : true
  : 'messages' extends NameOf<BuildersOf<Options>>
    ? true
    : false;

/** An action, with a message if `Message` is true. */
type Carrying<Action, Message> = Message extends true ? WithMessage<Action> : Action;

/** The type of the members of the action space under some options. */
export type ActionOf<Options> =
  ModeOf<Options> extends { readonly discrete: true } ? number : Carrying<BareAction<ModeOf<Options>>, Talks<Options>>;

/** The forms in which an action may be given: plain arrays too, a `Command`, and with no message. */
export type ActionInput<Action> =
  Action extends WithMessage<infer Bare>
    ? ActionInput<Bare> | { action: ActionInput<Bare>; message: ArrayLike<number> }
    : Action extends CommandArrays
      ? Action | Command
      : Action extends Float32Array
        ? ArrayLike<number>
        : Action;
