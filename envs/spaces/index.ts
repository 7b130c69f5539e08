export { Box } from './box.js';
export { Dict } from './dict.js';
export { Discrete } from './discrete.js';
export { spaceFromJson } from './dict.js';
export { MultiBinary } from './box.js';
export { flatten, Space, type SpaceJson, type ValueOf } from './space.js';
