import { InputError } from '../src/core/errors.js';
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

/** "1,234" is a little over one or over a thousand, depending on who wrote it. */
const MAYBE_THOUSANDS = /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/;

/** As in "20,000.5", "20.000,5" or "1 200 000". */
const GROUPED = /^[-+−]?\d{1,3}([.,'\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;

/** Reads a table's numbers with decimal points or decimal commas, and notes any whose mark could be parting thousands. */
export class LocaleNumberParser {
  /** The marks that some number has shown to be decimal. */
  private readonly proven = new Set<string>();
  private readonly ambiguous = new Map<string, string>();

  constructor(private readonly delimiter: string) {}

  read(cell: string, where: string, column: string): number {
    const value = parseDecimal(cell.replace(',', '.').replace('−', '-'));
    if (Number.isNaN(value) && GROUPED.test(cell)) {
      throw new InputError(
        `${where}: ${column}: ${quote(cell)} has a thousands separator. Save the file without them.`,
      );
    }
    if (!Number.isFinite(value)) throw notFinite(`${where}: ${column}`, cell);
    const mark = /[.,]/.exec(cell)?.[0];
    if (mark && !MAYBE_THOUSANDS.test(cell)) this.proven.add(mark);
    else if (mark && !this.ambiguous.has(mark)) this.ambiguous.set(mark, `${where}: ${column}: ${quote(cell)}`);
    return value;
  }

  /** Call once all are read. */
  checkMarks(): void {
    for (const [mark, subject] of this.ambiguous) {
      const other = mark === ',' ? '.' : ',';
      const unusual = mark === ',' && this.delimiter !== ';' && !this.proven.has(mark);
      if (!unusual && !this.proven.has(other) && !this.ambiguous.has(other)) continue;
      throw new InputError(`${subject} is ambiguous. Save the file with one decimal mark, and no thousands separator.`);
    }
  }
}
