// The pieces that the report and the learning curves are laid out with.
import { chartBox, element, swatch, type Child } from './dom.js';

/** Okabe and Ito's colours, then three of Paul Tol's, all chosen for colour-blind readers. */
const SERIES = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#332288', '#999933', '#882255'];
export const seriesColor = (index: number): string => SERIES[index % SERIES.length];

export function section(title: string, note: string, ...content: Child[]): HTMLElement {
  return element('section', {}, element('h2', {}, title), element('p', { class: 'note' }, note), ...content);
}

export function legend(entries: readonly { name: string; color: string }[], shape?: string): HTMLElement {
  const items = entries.map(({ name, color }) => element('li', {}, swatch(color, shape), name));
  return element('ul', { class: 'key' }, ...items);
}

export interface Panel {
  readonly title: string;
  draw(widthPx: number): Element;
}

/** Charts side by side, or one under another on a narrow screen. */
export function panels(list: readonly Panel[]): HTMLElement {
  const figures = list.map(({ title, draw }) =>
    element('figure', {}, element('figcaption', {}, title), chartBox(draw)),
  );
  return element('div', { class: list.length === 3 || list.length > 4 ? 'panels thirds' : 'panels' }, ...figures);
}
