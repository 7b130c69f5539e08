import { element, type Child } from '../shared/dom.js';

export interface TableColumn<Row> {
  readonly head: string;
  /** Left out, the column holds numbers. */
  readonly kind?: 'text' | 'plot';
  cell(row: Row): Child;
}

/** The first column names its row. On a narrow screen the table scrolls sideways, by keyboard too. */
export function table<Row>(name: string, rows: readonly Row[], columns: readonly TableColumn<Row>[]): HTMLElement {
  const heads = columns.map(({ head, kind = '' }) => element('th', { scope: 'col', class: kind }, head));
  const cellsOf = (row: Row): HTMLElement[] =>
    columns.map(({ cell, kind = '' }, i) =>
      i === 0 ? element('th', { scope: 'row', class: kind }, cell(row)) : element('td', { class: kind }, cell(row)),
    );
  const head = element('thead', {}, element('tr', {}, ...heads));
  const body = element('tbody', {}, ...rows.map((row) => element('tr', {}, ...cellsOf(row))));
  const region = { class: 'scroll', role: 'region', 'aria-label': name, tabindex: 0 };
  return element('div', region, element('table', {}, head, body));
}
