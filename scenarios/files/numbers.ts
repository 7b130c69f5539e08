import { InputError } from '../../src/core/errors.js';
import { quote } from './wording.js';

const DECIMAL = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;

/** A decimal number, or NaN. Unlike `Number` and `parseFloat`, it takes neither '', nor '0x10', nor '1,5'. */
export function parseDecimal(text: string): number {
  return DECIMAL.test(text) ? Number(text) : NaN;
}

/** For formats that part numbers by spaces, where some exporters write the decimal comma of their locale. */
export function parseSpaced(word: string): number {
  const value = parseDecimal(word);
  return Number.isNaN(value) ? parseDecimal(word.replace(/(?<=\d),(?=\d)/, '.')) : value;
}

export function notFinite(where: string, value: string | number | undefined): InputError {
  if (value === undefined) return new InputError(`${where}: a number is missing. Is the file truncated?`);
  return new InputError(`${where}: ${quote(value)} is not a finite number. Correct or remove it.`);
}
