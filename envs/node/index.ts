export type { CommandArrays } from './actions/command.js';
export { GUIDED } from './actions/guided.js';
export { CUBE_DIRECTIONS as GUIDED_DIRECTIONS } from '../../src/core/vector.js';
export { VIEWPOINT } from './actions/viewpoint.js';
export { actorPolicy } from './actor-policy.js';
export type { ActionMode, Drone, FeatureNames, NodeSettings, ObservationBuilder } from './contracts.js';
export { spacesOf } from './agent-config.js';
export type { Rows } from './features.js';
export type {
  ActionInput,
  ActionOf,
  ActionOption,
  NodeOptions,
  ObservationOf,
  ObservationOption,
  WithMessage,
} from './options.js';
export { readObservation, type Destination, type Reading, type Surface, type SurfaceObservation } from './reading.js';
export { TASKS, type TaskName, type WithTask } from './tasks.js';
