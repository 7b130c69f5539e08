import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checkVersion, parseWith, readDocument } from '../scenarios/files/index.js';
import { LIMITS } from '../scenarios/model/limits.js';
import { RESULTS_VERSION, resultsSchema, type Results } from './results.js';

export const RESULTS_FILE = 'results.json';

/** Reads and checks an evaluation's `results.json`, given the file or its folder. */
export function readResults(path: string): Results {
  const file = fileIn(path, RESULTS_FILE);
  const document = readDocument(file, LIMITS.fileBytes);
  checkVersion(document, RESULTS_VERSION, file);
  return parseWith(resultsSchema, document, file);
}

/** A folder stands for the file of that name in it. */
export const fileIn = (path: string, name: string): string =>
  existsSync(path) && statSync(path).isDirectory() ? join(path, name) : path;
