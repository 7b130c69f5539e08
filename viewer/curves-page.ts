import { page } from './page.js';

export interface CurveChart {
  /** The field of the rows to draw. */
  readonly metric: string;
  readonly title?: string;
  /** Level lines, such as a baseline's score. */
  readonly references?: readonly { readonly name: string; readonly value: number }[];
}

export interface Curves {
  readonly title: string;
  /** The field of the rows that runs along every chart, such as `steps`. */
  readonly x: string;
  /** Each run is one line in each chart. A row is left out of the charts for which it has no number. */
  readonly runs: readonly { readonly name: string; readonly rows: readonly object[] }[];
  /** Left out, each numeric field gets a chart. */
  readonly charts?: readonly CurveChart[];
  /** Shown under the title. */
  readonly facts?: Readonly<Record<string, string | number>>;
}

/** Learning curves, as the text of one offline HTML file. */
export function curvesPage(curves: Curves): string {
  return page('curves', curves.title, JSON.stringify(curves));
}
