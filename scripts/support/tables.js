// The tables of the manual that commands write.
import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { writeAtomically } from '../../dist/files/write.js';

export const number = (value, digits = 0) =>
  value.toLocaleString('en-US', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay: 'negative',
  });
export const percent = (share, digits = 0) => `${number(100 * share, digits)}%`;
export const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
export const mean = (items, of) => sum(items, of) / items.length;

export const estimate = ({ value, low, high }, digits) =>
  number(value, digits) + (low === null ? '' : ` [${number(low, digits)}, ${number(high, digits)}]`);

export function table(head, rows) {
  const rule = head.map((_, column) => (column === 0 ? '---' : '--:'));
  return [head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** Puts each table between the marks `<!-- table NAME -->` and `<!-- end -->` of a page. */
export async function rewriteTables(path, tables) {
  const page = readFileSync(path, 'utf8').replace(/<!-- table (\w+) -->[^]*?<!-- end -->/g, (old, name) =>
    name in tables ? `<!-- table ${name} -->\n\n${tables[name]}\n\n<!-- end -->` : old,
  );
  writeAtomically(path, await format(page, { ...(await resolveConfig(path)), filepath: path }));
  console.log(`Wrote ${path}.`);
}
