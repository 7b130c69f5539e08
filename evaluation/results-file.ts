import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checkVersion, parseWith, readDocument } from '../files/index.js';
import { LIMITS } from '../files/limits.js';
import { RESULTS_VERSION, resultsSchema, type Results } from './results.js';

export const RESULTS_FILE = 'results.json';

/**
 * Reads and checks the results of an evaluation.
 *
 * @param path Its `results.json`, or its folder.
 * @returns The results, as `evaluate` gave them.
 */
export function readResults(path: string): Results {
  const file = fileIn(path, RESULTS_FILE);
  const document = readDocument(file, LIMITS.fileBytes);
  checkVersion(document, RESULTS_VERSION, file);
  return parseWith(resultsSchema, document, file);
}

/** A folder stands for the file of that name in it. */
export const fileIn = (path: string, name: string): string =>
  existsSync(path) && statSync(path).isDirectory() ? join(path, name) : path;
