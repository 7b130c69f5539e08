import type { Kind } from '../../../evaluation/task-text.js';
import { element, type Child } from '../shared/dom.js';

export interface TableColumn<Row> {
  readonly head: string;
  /** Left out, the column holds numbers. */
  readonly kind?: 'text' | 'plot';
  cell(row: Row): Child;
}

/** The first column names its row. On a narrow screen the table scrolls sideways, by keyboard too. */
export const table = <Row>(name: string, rows: readonly Row[], columns: readonly TableColumn<Row>[]): HTMLElement =>
  tableOfKinds(name, [{ rows }], columns);

/** A table in which each kind of row stands under its own title. */
export function tableOfKinds<Row>(
  name: string,
  kinds: readonly Kind<Row>[],
  columns: readonly TableColumn<Row>[],
): HTMLElement {
  const heads = columns.map(({ head, kind = '' }) => element('th', { scope: 'col', class: kind }, head));
  const cellsOf = (row: Row): HTMLElement[] =>
    columns.map(({ cell, kind = '' }, i) =>
      i === 0 ? element('th', { scope: 'row', class: kind }, cell(row)) : element('td', { class: kind }, cell(row)),
    );
  const head = element('thead', {}, element('tr', {}, ...heads));
  const bodies = kinds.map(({ title, rows }) =>
    element(
      'tbody',
      {},
      title
        ? element('tr', {}, element('th', { scope: 'rowgroup', colspan: columns.length, class: 'kind' }, title))
        : '',
      ...rows.map((row) => element('tr', {}, ...cellsOf(row))),
    ),
  );
  const region = { class: 'scroll', role: 'region', 'aria-label': name, tabindex: 0 };
  return element('div', region, element('table', {}, head, ...bodies));
}
