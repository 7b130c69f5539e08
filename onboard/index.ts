export { Autopilot } from './autopilot/autopilot.js';
export { Mapper } from './map/mapper.js';
export type { Occupancy, VoxelMap } from './map/voxel-map.js';
export type { Candidate } from './autopilot/candidate.js';
export { Relay } from './team/gossip.js';
