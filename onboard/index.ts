export { Autopilot } from './autopilot.js';
export { Mapper } from './map/mapper.js';
export type { Occupancy, VoxelMap } from './map/voxel-map.js';
export type { Candidate } from './planning/candidate.js';
export { Relay } from './team/gossip.js';
