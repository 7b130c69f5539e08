export { checkVersion, readConfig, readDocument } from './config.js';
export { readText } from './read.js';
export { parseWith } from './validate.js';
export { suggest } from './wording.js';
export { writeAtomically } from './write.js';
