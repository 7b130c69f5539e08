export { checkVersion, readConfig, readDocument } from './config.js';
export { readBytes, readText } from './read.js';
export { parseWith, suggest } from './validate.js';
export { writeAtomically } from './write.js';
