export { cellAt, cellCenter, type Grid } from './map/grid.js';
export { Mapper } from './map/mapper.js';
export { FREE, INSPECTED, OCCUPIED, VoxelMap } from './map/voxel-map.js';
