import { extname } from 'node:path';
import { InputError } from '../../src/core/errors.js';
import { parseSpaced } from '../../files/numbers.js';
import { unitNamed, unitStatedIn, type StatedUnit } from '../../files/stated-units.js';
import { readTable, TableHeaderError, type TableFormat } from '../../files/table.js';
import { quote, type Warn } from '../../files/wording.js';
import { checkCount } from '../../files/limits.js';
import { FIELD_NAMES, POINT_FIELDS, type PointFile } from './fields.js';

type PointColumn = (typeof FIELD_NAMES)[number];

const POSITION_FIELDS = FIELD_NAMES.slice(0, 3);
const NORMAL_FIELDS = FIELD_NAMES.slice(3);
/** What spreadsheets call a row that sums up those above it. */
const SUMMARY_LABEL =
  /^((grand |sub-?)?totals?|totale|sum|summe|somme|suma|gesamt(ergebnis)?|ergebnis|average|avg|mean|mittelwert|合计|总计|合計)(\s*\(.*\))?\s*:?$/i;
/** Fewer rows could add up to the next one by chance. */
const LEAST_ROWS_IN_TOTAL = 4;
/** Files that scanners write, whose rows start with x, y and z whatever follows. */
const SCANNER_EXTENSIONS = ['.pts', '.xyz', '.asc', '.xyzn', '.xyzrgb'];

export const TABLE_EXTENSIONS = ['.csv', '.tsv', '.txt', ...SCANNER_EXTENSIONS];

/** The points of a delimited text file, with or without normals. A row of totals at the end is left out. */
export function readPointTable(path: string, warn?: Warn): PointFile {
  try {
    return readFields(path, FIELD_NAMES, warn);
  } catch (error) {
    if (!(error instanceof TableHeaderError) || !NORMAL_FIELDS.every((name) => error.missing.includes(name)))
      throw error;
    return readFields(path, POSITION_FIELDS, warn);
  }
}

/**
 * Where the position and any normal stand in rows that have no header. Scanners write x, y and z first, and then any of
 * intensity, color and normal. Undefined unless the numbers bear that out: a surveyor's list starts with a point's id.
 */
function unnamedColumns(rows: readonly (readonly string[])[], path: string): number[] | undefined {
  const width = rows[0].length;
  const numbers = rows.map((row) => row.map(parseSpaced));
  const isNormalAt = (at: number): boolean => {
    const lengths = numbers.map((row) => Math.hypot(row[at], row[at + 1], row[at + 2]));
    // NaN or zero stands for a normal that could not be estimated.
    return lengths.every((size) => !(size > 0) || Math.abs(size - 1) <= 0.05) && lengths.some((size) => size > 0);
  };
  if (width === 3) return [0, 1, 2];
  if (width === 6 && isNormalAt(3)) return [0, 1, 2, 3, 4, 5];
  if (width < 3 || rows[0].slice(0, 3).some((cell) => !/^[-+−]?[.,]?\d/.test(cell))) return undefined;
  const normalAt = [...rows[0].keys()].slice(3, -2).findLast(isNormalAt);
  const columns = normalAt === undefined ? [0, 1, 2] : [0, 1, 2, normalAt, normalAt + 1, normalAt + 2];
  const extension = extname(path).toLowerCase();
  if (extension === '.pts') return columns;

  const isWhole = (column: number): boolean => rows.every((row) => /^[-+]?\d+$/.test(row[column] ?? ''));
  const rises = (step: (size: number) => boolean): boolean =>
    numbers.every(([first], i) => i === 0 || step(first - numbers[i - 1][0]));
  if (isNormalAt(0) || (isWhole(0) && rises((size) => size === 1))) return undefined;
  if (SCANNER_EXTENSIONS.includes(extension)) return columns;
  // In a file of no set format, what follows the position must be recognized: a normal, or whole numbers.
  const others = [...rows[0].keys()].filter((column) => !columns.includes(column));
  const isKnown = others.every(isWhole) || (width >= 7 && others.slice(1).every(isWhole) && others.length > 3);
  const mayBeId = isWhole(0) && width !== 6 && new Set(rows.map(([first]) => first)).size === rows.length;
  return isKnown && !mayBeId ? columns : undefined;
}

function readFields(path: string, fields: readonly PointColumn[], warn?: Warn): PointFile {
  const values: number[] = [];
  const notes: string[] = [];
  let lastRow = path;
  let unitRow: (StatedUnit | undefined)[] | undefined;
  const format: TableFormat<string> = {
    columns: Object.fromEntries(fields.map((field) => [field, POINT_FIELDS[field]])),
    // A count and a total may be among the rows.
    checkSize: (rows) => checkCount('points', rows - 2, path),
    isFooter(cells, where) {
      const label = cells.find((cell) => cell !== '') ?? '';
      if (SUMMARY_LABEL.test(label)) notes.push(`${where}: left out the row ${quote(label)}, which is not a point.`);
      return SUMMARY_LABEL.test(label);
    },
    locateUnnamed(rows) {
      const columns = unnamedColumns(rows, path);
      return columns?.length === fields.length ? columns : undefined;
    },
  };
  const { units, preamble } = readTable(path, format, (row) => {
    if (values.length === 0 && !unitRow && POSITION_FIELDS.every((name) => unitNamed(row.text(name)))) {
      unitRow = POSITION_FIELDS.map((name) => unitNamed(row.text(name)));
      return;
    }
    values.push(...POSITION_FIELDS.map(row.number));
    const normal = NORMAL_FIELDS.map((name) => (!fields.includes(name) || row.isBlank(name) ? NaN : row.number(name)));
    values.push(...normal);
    lastRow = row.where;
  });
  if (endsWithTotal(values)) {
    values.length -= 6;
    notes.push(`${lastRow}: left out the last row, which is the total of those above it.`);
  }
  checkCount('points', values.length / 6, path);
  for (const note of notes) warn?.(note);
  return { values: Float64Array.from(values), units: positionUnits(unitRow ?? units, unitStatedIn(preamble), path) };
}

/** The unit of each of x, y and z: that of its column, or else that of the file's title. */
function positionUnits(
  columns: readonly (StatedUnit | undefined)[],
  title: StatedUnit | undefined,
  path: string,
): PointFile['units'] {
  const [x, y, z] = [0, 1, 2].map((axis) => columns[axis] ?? title);
  if (x && y && z) return [x, y, z];
  const lone = [x, y, z].find((unit) => unit && unit.meters !== 1);
  if (!lone) return undefined;
  throw new InputError(
    `${path}: the header gives the unit ${quote(lone.name)} to only some of x, y and z. Give each one.`,
  );
}

/** Finds a row of totals whatever its label: each of its numbers is the sum of its column. */
function endsWithTotal(values: readonly number[]): boolean {
  const last = values.length - 6;
  if (last < 6 * LEAST_ROWS_IN_TOTAL || values[last + 2] === 0) return false;
  const sums = [0, 0, 0, 0, 0, 0];
  for (let at = 0; at < last; at++) sums[at % 6] += values[at];
  return sums.every((sum, i) => !(Math.abs(sum - values[last + i]) > 1e-3));
}
