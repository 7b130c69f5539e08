export { Box } from './box.js';
export { Dict } from './dict.js';
export { Discrete } from './discrete.js';
export { spaceFromJson } from './from-json.js';
export { MultiBinary } from './multi-binary.js';
export { flatten, Space, type SpaceJson, type ValueOf } from './space.js';
