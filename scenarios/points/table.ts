import { TableHeaderError, readTable } from '../files/table.js';
import { quote, type Warn } from '../files/wording.js';
import { checkCount } from '../model/limits.js';
import { FIELD_NAMES, POINT_FIELDS, type PointValues } from './fields.js';

type PointColumn = (typeof FIELD_NAMES)[number];

const POSITION_FIELDS = FIELD_NAMES.slice(0, 3);
const NORMAL_FIELDS = FIELD_NAMES.slice(3);
/** What spreadsheets call a row that sums up those above it. */
const SUMMARY_LABEL =
  /^((grand |sub-?)?totals?|totale|sum|summe|somme|suma|gesamt(ergebnis)?|ergebnis|average|avg|mean|mittelwert|合计|总计|合計)(\s*\(.*\))?\s*:?$/i;
/** Fewer rows could add up to the next one by chance. */
const LEAST_ROWS_IN_TOTAL = 4;

/** The points of a delimited text file, with or without normals. A row of totals at the end is left out. */
export function readPointTable(path: string, warn?: Warn): PointValues {
  try {
    return readFields(path, FIELD_NAMES, warn);
  } catch (error) {
    if (!(error instanceof TableHeaderError) || !NORMAL_FIELDS.every((name) => error.missing.includes(name)))
      throw error;
    try {
      return readFields(path, POSITION_FIELDS, warn);
    } catch (second) {
      throw second instanceof TableHeaderError && error instanceof AmbiguousColumnsError ? error : second;
    }
  }
}

/** With no names to go by, the last three of six columns could as well be a color, or the position. */
class AmbiguousColumnsError extends TableHeaderError {
  constructor(path: string, point: number) {
    super(
      `${path}: there is no header, and the last three numbers of point ${point} are not a unit normal. ` +
        'Add a header that names x, y and z, and nx, ny and nz if there are normals.',
      NORMAL_FIELDS,
    );
  }
}

function readFields(path: string, fields: readonly PointColumn[], warn?: Warn): PointValues {
  const values: number[] = [];
  const notes: string[] = [];
  let lastRow = path;
  const format = {
    columns: Object.fromEntries(fields.map((field) => [field, POINT_FIELDS[field]])),
    // A count and a total may be among the rows.
    checkSize: (rows: number) => checkCount('points', rows - 2, path),
    isFooter(cells: readonly string[], where: string): boolean {
      const label = cells.find((cell) => cell !== '') ?? '';
      if (SUMMARY_LABEL.test(label)) notes.push(`${where}: left out the row ${quote(label)}, which is not a point.`);
      return SUMMARY_LABEL.test(label);
    },
  };
  const { hasHeader } = readTable(path, format, (row) => {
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
  for (let at = 3; !hasHeader && at < values.length; at += 6) {
    if (Math.abs(Math.hypot(values[at], values[at + 1], values[at + 2]) - 1) > 0.05) {
      throw new AmbiguousColumnsError(path, (at - 3) / 6);
    }
  }
  for (const note of notes) warn?.(note);
  return Float64Array.from(values);
}

/** Finds a row of totals whatever its label: each of its numbers is the sum of its column. */
function endsWithTotal(values: readonly number[]): boolean {
  const last = values.length - 6;
  if (last < 6 * LEAST_ROWS_IN_TOTAL || values[last + 2] === 0) return false;
  const sums = [0, 0, 0, 0, 0, 0];
  for (let at = 0; at < last; at++) sums[at % 6] += values[at];
  return sums.every((sum, i) => !(Math.abs(sum - values[last + i]) > 1e-3));
}
