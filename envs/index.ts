export type { OrientedBox } from '../src/core/box.js';
export { InputError } from '../src/core/errors.js';
export { Random } from '../src/core/random.js';
export type { Quat, Vec3 } from '../src/core/vector.js';
export type { Mission } from '../src/mission/mission.js';
export { CANDIDATE_FEATURE_NAMES } from '../onboard/autopilot/features.js';
export type { Command, FlightCommand, GimbalCommand } from '../src/protocol/command.js';
export type { DepthCameraSpec } from '../src/protocol/depth.js';
export type { HexarotorSpec, HullSpec } from '../src/protocol/hexarotor.js';
export type { Message, OutgoingMessage } from '../src/protocol/message.js';
export type { Detection, GimbalState, Keyframe, Neighbor, Odometry, Percept, Scan } from '../src/protocol/percept.js';
export type { FlightIntent, Hindrance } from '../src/protocol/policy.js';
export { ownSpec, type Briefing, type NodePolicy, type Policy } from '../src/protocol/policy.js';
export {
  TICK_S,
  type ChannelSpec,
  type Disturbances,
  type DroneSpec,
  type Physics,
  type Profile,
  type RadioSpec,
  type Role,
} from '../src/protocol/specs.js';
export { checkEnv, type CheckEnvOptions } from './check-env.js';
export type { ByAgent, Ending, Env, EpisodeOptions, Info, ResetOptions, ResetResult, StepResult } from './env.js';
export { makeEnv } from './make-env.js';
export * from './node/index.js';
export type { EnvOptions, TaskOptions } from './options.js';
export type { RenderOptions, RgbImage } from './render/render.js';
export type { RewardOption, RewardTerm } from './rewards/terms.js';
export { runMission, type RunMissionOptions } from './make-env.js';
export { Box, Dict, Discrete, flatten, MultiBinary, spaceFromJson } from './spaces/index.js';
export type { Space, SpaceJson, ValueOf } from './spaces/index.js';
export { STATE_HEAD_SIZE, STATE_ROW_SIZE } from './state.js';
export { taskIdentity, type TaskIdentity } from './task-identity.js';
export type { Batch } from './vector/batch.js';
export type { VectorStep } from './vector/buffers.js';
export { makeVectorEnv, type VectorEnvOptions } from './vector/make-vector-env.js';
export type { VectorEnv } from './vector/vector-env.js';
export { recordEpisodeStatistics } from './wrappers/episode-statistics.js';
export {
  normalize,
  type NormalizedEnv,
  type NormalizeOptions,
  type NormalizerStatistics,
} from './wrappers/normalize.js';
export { stackFrames } from './wrappers/stack-frames.js';
