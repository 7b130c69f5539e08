import Papa from 'papaparse';
import { InputError } from '../src/core/errors.js';
import { LocaleNumberParser } from './numbers.js';
import { readText, UNDECODED } from './read.js';
import { unitNamed, type StatedUnit } from './stated-units.js';
import { quote } from './wording.js';

/** A space stands for any run of spaces and tabs. */
const DELIMITERS = [';', '\t', ',', '|', ' '];
/** How far down a header is looked for, under titles and comments. */
const HEADER_LINES = 200;
/** How many rows show what the columns are, where no header names them. */
const SAMPLED_ROWS = 1000;
/** A spreadsheet's error value, such as #DIV/0! or #N/A, begins a row and not a comment. */
const COMMENT = /^\s*"?(#(?!N\/A\b|[A-Z/0]+[!?])|\/\/|%)/;
const OPEN_QUOTE = /(^|[,;\t|] ?)"([^"]|"")*$/;
/** How many line breaks a quoted cell may hold. */
const CELL_LINES = 50;
const NO_VALUE = /^([-+]?(nan(\(\w*\))?|inf(inity)?|1\.#(qnan|ind)0*)|#?n\/?a|null|none|[-–—])?$/i;
/** CloudCompare and PTS files give the number of rows on a line of its own above them, once for each scan. */
const COUNT_LINE = /^\s*(\d+)[\s,;]*$/;

/** No header names all the columns that are needed. */
export class TableHeaderError extends InputError {
  /** `missing` are the columns that the most likely header lacks. */
  constructor(
    message: string,
    readonly missing: readonly string[],
  ) {
    super(message);
  }
}

export interface TableRow<Column extends string> {
  /** The file and the line. */
  readonly where: string;
  /** Whether the cell is there but holds no value: it is empty, or says NaN or the like. */
  isBlank(column: Column): boolean;
  text(column: Column): string;
  number(column: Column): number;
}

export interface TableFormat<Column extends string> {
  /** Each column that is needed, with the other names that it goes by. */
  readonly columns: Readonly<Record<Column, readonly string[]>>;
  /** Called before any row is read, with the number of lines that may be rows. */
  readonly checkSize?: (rows: number) => void;
  /** Asked of the last rows, from the bottom up, until it says no. Those that it accepts are not visited. */
  readonly isFooter?: (cells: readonly string[], where: string) => boolean;
  /** Where the needed columns stand in a file with no header, by its first rows. Default: they are all that it has. */
  readonly locateUnnamed?: (rows: readonly (readonly string[])[]) => number[] | undefined;
}

interface TableLayout {
  readonly delimiter: string;
  /** Where each needed column stands. */
  readonly indices: readonly number[];
  readonly width: number;
  /** The index of the first line after the header. */
  readonly firstLine: number;
  /** What the header gives for each needed column, as in "x [mm]". */
  readonly units: readonly (StatedUnit | undefined)[];
}

/** Case, spaces, punctuation and a comment sign before the header make no difference. */
const simplify = (name: string): string => name.toLowerCase().replace(/[^\p{L}\d]/gu, '');

/** A column's title, such as "x [mm]", "X (feet)", "x_mm", "x/mm" or "x in mm", as its name and its unit. */
function titleOf(cell: string): { name: string; unit?: StatedUnit } {
  const [, name, bracketed, bare] = /^(.+?)(?:\s*[([](.+)[)\]]|(?:\s+in\s|[\s_/])\s*(\w+))$/.exec(cell) ?? [];
  const unit = unitNamed(bracketed ?? bare ?? '');
  return { name: simplify(unit ? name : cell), unit };
}

/** Where a column stands among a header's. One that is merely "x" wins over one such as "x [ft]" beside it. */
function placesOf(aliases: readonly string[], titles: readonly ReturnType<typeof titleOf>[]): number[] {
  const places = titles.flatMap(({ name }, at) => (aliases.map(simplify).includes(name) ? at : []));
  const inMeters = places.filter((at) => (titles[at].unit?.meters ?? 1) === 1);
  return inMeters.length > 0 ? inMeters : places;
}

const isRow = (line: string): boolean => /[^\s,;|"]/.test(line) && !COMMENT.test(line);

const isDataRow = (line: string): boolean => isRow(line) && !COUNT_LINE.test(line);

function split(line: string, delimiter: string): string[] {
  if (delimiter === ' ') return line.trim().split(/\s+/);
  // The parser is slow to start, and only a quoted cell needs it.
  const cells = line.includes('"')
    ? Papa.parse<string[]>(line.replaceAll(`${delimiter} "`, `${delimiter}"`), { delimiter }).data[0]
    : line.split(delimiter);
  return cells.map((cell) => cell.trim());
}

/** The lines of a text. A quoted cell with line breaks is joined into its first, and leaves the others empty. */
function recordsOf(text: string): string[] {
  const lines = text.split('\n');
  lines.forEach((line, i) => {
    const isOdd = (part: string): boolean => part.split('"').length % 2 === 0;
    if (!line.includes('"') || !isOdd(line) || !OPEN_QUOTE.test(line) || !isRow(line)) return;
    const last = i + 1 + lines.slice(i + 1, i + 1 + CELL_LINES).findIndex(isOdd);
    lines[i] = lines.slice(i, last + 1).join(' ');
    lines.fill('', i + 1, last + 1);
  });
  return lines;
}

const widthOf = (cells: string[]): number => cells.findLastIndex((cell) => cell !== '') + 1;

/**
 * Visits the rows of a delimited text file. Columns are found by name, in any order and among any others.
 * Returns the unit that the header gives each column, and the titles and comments above the first row.
 */
export function readTable<Column extends string>(
  path: string,
  format: TableFormat<Column>,
  visit: (row: TableRow<Column>) => void,
): Pick<TableLayout, 'units'> & { preamble: string } {
  const text = readText(path);
  let rows = 0;
  for (const [line] of text.matchAll(/.+/g)) if (isRow(line)) rows++;
  if (rows === 0) throw new InputError(`${path} has no rows.`);
  format.checkSize?.(rows - 1);
  const lines = recordsOf(text);
  const columns = Object.keys(format.columns) as Column[];
  const layout = findLayout(lines.slice(0, HEADER_LINES + SAMPLED_ROWS), format, path);
  const numbers = new LocaleNumberParser(layout.delimiter);
  const cellCounts = new Set<number>();
  blankFooter(lines, layout, format, path);
  blankCountLines(lines, layout, path);
  for (let i = layout.firstLine; i < lines.length; i++) {
    const where = `${path}: line ${i + 1}`;
    const cells = split(lines[i], layout.delimiter);
    if (!layout.indices.includes(0) && /^#\w/.test(cells[0]) && widthOf(cells) === layout.width) {
      throw new InputError(
        `${where}: ${quote(cells[0])} may be a label or a comment. Drop the #, or put a space after it.`,
      );
    }
    if (!isRow(lines[i])) continue;
    if (widthOf(cells) > layout.width) {
      const remedy =
        layout.delimiter === ',' ? 'With decimal commas, part the cells by semicolons.' : 'Remove the rest.';
      throw new InputError(`${where}: has ${widthOf(cells)} cells, but there are ${layout.width} columns. ${remedy}`);
    }
    // The cut may have fallen within a number that is needed, which would then read as a shorter one.
    const cutShort =
      i === lines.length - 1 && cellCounts.size === 1 && cellCounts.has(layout.width) && cells.length < layout.width;
    cellCounts.add(Math.min(cells.length, layout.width));
    const cell = (column: Column): string => {
      const value = cells.at(layout.indices[columns.indexOf(column)]);
      if (!value) throw new InputError(`${where}: ${column}: is missing. Is the row or the file cut short?`);
      if (value.includes(UNDECODED)) {
        throw new InputError(`${where}: ${column}: ${quote(value)} is in an unknown encoding. Save it as UTF-8.`);
      }
      return value;
    };
    const isBlank = (column: Column): boolean => {
      const value = cells.at(layout.indices[columns.indexOf(column)]);
      return value !== undefined && NO_VALUE.test(value);
    };
    visit({ where, isBlank, text: cell, number: (column) => numbers.read(cell(column), where, column) });
    if (cutShort) {
      throw new InputError(
        `${where}: this last row lacks cells, so the file seems truncated. If it is whole, end it with a line break.`,
      );
    }
  }
  numbers.checkMarks();
  const firstRow = lines.findIndex((line, i) => i >= layout.firstLine && isRow(line));
  return { units: layout.units, preamble: lines.slice(0, Math.max(0, firstRow)).join('\n') };
}

function blankFooter(lines: string[], layout: TableLayout, { isFooter }: TableFormat<string>, path: string): void {
  for (let i = lines.length - 1; i >= layout.firstLine; i--) {
    if (!isRow(lines[i])) continue;
    if (!isFooter?.(split(lines[i], layout.delimiter), `${path}: line ${i + 1}`)) return;
    lines[i] = '';
  }
}

function blankCountLines(lines: string[], { firstLine }: TableLayout, path: string): void {
  const filled = [...lines.keys()].filter((i) => i >= firstLine && isRow(lines[i]));
  if (!COUNT_LINE.test(lines[filled[0]] ?? '')) return;
  const starts = [...filled.keys()].filter((row) => COUNT_LINE.test(lines[filled[row]]));
  starts.forEach((row, scan) => {
    const at = filled[row];
    const [count, rows] = [parseInt(lines[at], 10), (starts.at(scan + 1) ?? filled.length) - row - 1];
    lines[at] = '';
    if (rows === count) return;
    const remedy = rows < count ? 'Is the file truncated?' : 'Correct or remove that line.';
    throw new InputError(`${path}: line ${at + 1}: counts ${count} rows, but ${rows} follow. ${remedy}`);
  });
}

function findLayout<Column extends string>(
  lines: string[],
  { columns, locateUnnamed }: TableFormat<Column>,
  path: string,
): TableLayout {
  const needed = Object.entries<readonly string[]>(columns).map(([name, others]) => [name, ...others]);
  let nearest = { line: 0, missing: needed };
  for (const [i, line] of lines.slice(0, HEADER_LINES).entries()) {
    for (const delimiter of DELIMITERS) {
      // A unit in brackets belongs to the name before it, even where spaces part the cells.
      const cells = split(line.replace(/^\s*(#+|\/\/|%) */, '').replace(/ +(?=[([])/g, ''), delimiter);
      const titles = cells.map(titleOf);
      const matches = needed.map((aliases) => placesOf(aliases, titles));
      const missing = needed.filter((_, column) => matches[column].length === 0);
      if (missing.length < nearest.missing.length) nearest = { line: i + 1, missing };
      if (missing.length > 0) continue;
      // A title or a comment may name the columns too. It is the header only if the first row fits it.
      const next = lines.slice(i + 1).find(isDataRow);
      const first = next === undefined ? undefined : split(next, delimiter);
      const fits =
        !first || (first.length > 1 && (isRow(line) || (widthOf(first) === widthOf(cells) && /\d/.test(next ?? ''))));
      if (!fits) continue;
      const twice = matches.findIndex((found) => found.length > 1);
      if (twice >= 0) throw new InputError(`${path}: line ${i + 1}: two columns are ${needed[twice][0]}. Keep one.`);
      const indices = matches.flat();
      return {
        delimiter,
        indices,
        width: widthOf(cells),
        firstLine: i + 1,
        units: indices.map((at) => titles[at].unit),
      };
    }
  }
  for (const delimiter of DELIMITERS) {
    const rows = lines
      .filter(isDataRow)
      .map((line) => split(line, delimiter))
      .map((cells) => cells.slice(0, widthOf(cells)));
    const [first = []] = rows;
    if (!/^[-+−]?([.,]?\d|nan$)/i.test(first.at(-1) ?? '') || first.some((cell) => /\d\s+[-+]?\d/.test(cell))) continue;
    const inOrder = first.length === needed.length ? [...first.keys()] : undefined;
    const indices = locateUnnamed ? locateUnnamed(rows) : inOrder;
    if (indices) return { delimiter, indices, width: first.length, firstLine: 0, units: [] };
  }
  const list = (names: string[][]): string => names.map(([name]) => name).join(', ');
  throw new TableHeaderError(
    nearest.missing.length > 0 && nearest.missing.length < needed.length
      ? `${path}: line ${nearest.line}: the header lacks ${list(nearest.missing)}. It needs ${list(needed)}.`
      : `${path}: no header fits the rows. Put one above them that names ${list(needed)}.`,
    nearest.missing.map(([name]) => name),
  );
}
