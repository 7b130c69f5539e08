import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checkVersion, parseWith, readText } from '../../scenarios/files/index.js';
import { InputError } from '../../src/core/errors.js';
import { RESULTS_VERSION, resultsSchema, type Results } from './results.js';

export const RESULTS_FILE = 'results.json';

/** Reads and checks an evaluation's `results.json`, given the file or its folder. */
export function readResults(path: string): Results {
  const file = fileIn(path, RESULTS_FILE);
  const text = readText(file);
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${file} is not valid JSON. Repeat its eval command to write it again.`, { cause: error });
  }
  checkVersion(document, RESULTS_VERSION, file);
  return parseWith(resultsSchema, document, file);
}

/** A folder stands for the file of that name in it. */
export const fileIn = (path: string, name: string): string =>
  existsSync(path) && statSync(path).isDirectory() ? join(path, name) : path;
