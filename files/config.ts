import { extname } from 'node:path';
import jsonc from 'jsonc-parser';
import { Lexer, parseDocument, Parser } from 'yaml';
import type { z } from 'zod';
import { InputError, messageOf } from '../src/core/errors.js';
import { LIMITS } from './limits.js';
import { readText, UNDECODED } from './read.js';
import { parseWith } from './validate.js';
import { quote } from './wording.js';

/** Reads a JSON or YAML file and checks it against a schema. JSON may have comments and trailing commas. */
export function readConfig<Schema extends z.ZodType>(path: string, schema: Schema): z.output<Schema> {
  return parseWith(schema, readDocument(path), path);
}

/** The content of a JSON or YAML file, not yet checked against a schema. */
export function readDocument(path: string, maxBytes: number = LIMITS.configBytes): unknown {
  const text = readText(path, maxBytes);
  const extension = extname(path).toLowerCase();
  const isJson = !['.yaml', '.yml'].includes(extension) && /^\s*[{[/]/.test(text);
  const value = isJson ? parseJson(text, path) : parseYaml(text, path);
  if (value === null || value === undefined) throw new InputError(`${path} is empty.`);
  checkValues(value, path, []);
  return value;
}

/** Refuses a file of a later release before its unknown keys are taken for misspelt ones. */
export function checkVersion(document: unknown, newest: number, where: string): void {
  const version = (document as { version?: unknown } | null)?.version;
  if (typeof version === 'number' && version > newest) {
    throw new InputError(
      `${where}: version: ${version} is newer than this release reads (${newest}). Update caric-gym.`,
    );
  }
}

const tooDeep = (path: string): InputError =>
  new InputError(`${path}: lists and objects are nested over the limit of ${LIMITS.nesting} levels.`);

function parseJson(text: string, path: string): unknown {
  const options = { allowTrailingComma: true };
  const open: Set<string>[] = [];
  const enter = (): void => {
    if (open.push(new Set()) > LIMITS.nesting) throw tooDeep(path);
  };
  jsonc.visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty(key, _offset, _length, line) {
        const keys = open[open.length - 1];
        if (key === '__proto__') throw new InputError(`${path}: line ${line + 1}: unknown key ${quote(key)}.`);
        if (keys.has(key)) throw new InputError(`${path}: line ${line + 1}: ${quote(key)} is given twice. Keep one.`);
        keys.add(key);
      },
      onError(code, offset, length, line) {
        const rest = text.slice(offset + length).trim();
        const token = text.slice(offset, offset + length);
        const words = jsonc.printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
        let fault = `${words.toLowerCase()} at ${quote(token)}.`;
        if (rest === '' && open.length > 0) fault = 'the file ends too early. Is it truncated?';
        else if (token.includes(UNDECODED)) fault += ' Save the file as UTF-8.';
        else if (token.startsWith('"') && token.includes('\\')) fault += ' Write paths with / or \\\\.';
        throw new InputError(`${path}: line ${line + 1}: not valid JSON: ${fault}`);
      },
    },
    options,
  );
  return jsonc.parse(text, [], options);
}

function parseYaml(text: string, path: string): unknown {
  // A first pass stops at once where nesting is too deep. Its stack also holds the document and a scalar.
  const parser = new Parser();
  for (const token of new Lexer().lex(text)) {
    Array.from(parser.next(token));
    if (parser.stack.length > LIMITS.nesting + 2) throw tooDeep(path);
  }
  const document = parseDocument(text, { merge: true, logLevel: 'error' });
  const fault = document.errors.at(0) ?? document.warnings.at(0);
  if (fault) {
    const reason =
      fault.code === 'MULTIPLE_DOCS' ? 'a second document starts here' : fault.message.split(' at line ')[0];
    const line = fault.linePos?.[0].line ?? 1;
    // Text that is copied from a web page has them, and they look like spaces.
    const remedy = text.split('\n')[line - 1]?.includes('\u00a0')
      ? ' Replace its no-break spaces with plain ones.'
      : '';
    throw new InputError(`${path}: line ${line}: not valid YAML: ${reason}.${remedy}`);
  }
  try {
    return document.toJS();
  } catch (error) {
    throw new InputError(`${path}: not valid YAML: ${messageOf(error)}.`, { cause: error });
  }
}

function checkValues(value: unknown, path: string, keys: string[]): void {
  if (typeof value === 'string' && value.includes(UNDECODED)) {
    throw new InputError(`${path}: ${keys.join('.')}: ${quote(value)} is in an unknown encoding. Save it as UTF-8.`);
  }
  if (typeof value !== 'object' || value === null) return;
  if (keys.length >= LIMITS.nesting) throw tooDeep(path);
  for (const [key, item] of Object.entries(value)) checkValues(item, path, [...keys, key]);
}
