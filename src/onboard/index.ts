export { Autopilot } from './autopilot.js';
export { cellAt, cellCenter, type Grid } from './map/grid.js';
export { Mapper } from './map/mapper.js';
export { FREE, INSPECTED, OCCUPIED, type VoxelMap } from './map/voxel-map.js';
export type { Candidate } from './planning/candidate.js';
export { CANDIDATE_FEATURE_NAMES, CANDIDATE_FEATURES } from './planning/features.js';
export { Relay } from './team/relay.js';
