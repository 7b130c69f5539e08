// The pieces that the report and the learning curves are laid out with.
import { chartBox, element, swatch, type Child } from './dom.js';
import { saveChart, type LegendEntry } from './save.js';

/** Okabe and Ito's colours, then three of Paul Tol's, all chosen for colour-blind readers. */
const SERIES = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#332288', '#999933', '#882255'];
export const seriesColor = (index: number): string => SERIES[index % SERIES.length];

export function section(title: string, note: string, ...content: Child[]): HTMLElement {
  return element('section', {}, element('h2', {}, title), element('p', { class: 'note' }, note), ...content);
}

/** Explains a mark. A saved chart that has the mark carries this too. */
export const footnote = (mark: string, text: string): HTMLElement =>
  element('p', { class: 'note', 'data-mark': mark }, `${mark} ${text}`);

/** What the page says of a chart's marks: the note of its section, and the footnotes that it refers to. */
function notesOn(button: HTMLElement, text: string): string[] {
  const footnotes = [...document.querySelectorAll<HTMLElement>('[data-mark]')].filter(({ dataset }) =>
    text.includes(dataset.mark ?? ''),
  );
  return [button.closest('section')?.querySelector('.note'), ...footnotes].flatMap((note) => note?.textContent || []);
}

export function legend(entries: readonly LegendEntry[], shape?: string): HTMLElement {
  const items = entries.map(({ name, color }) => element('li', {}, swatch(color, shape), name));
  return element('ul', { class: 'key' }, ...items);
}

/** A saved chart is as wide as this on any screen. */
const SAVED_WIDTH_PX = 720;

export interface Panel {
  readonly title: string;
  draw(widthPx: number): Element;
}

/** Charts side by side, or one under another on a narrow screen. A saved one carries the `subject`, the `key` and the notes. */
export function panels(subject: string, list: readonly Panel[], key: readonly LegendEntry[] = []): HTMLElement {
  const figures = list.map(({ title, draw }) => {
    const name = `${subject}: ${title}`;
    const save = element('button', { type: 'button', 'aria-label': `Save as SVG: ${name}` }, 'Save as SVG');
    save.addEventListener('click', () => {
      const chart = draw(SAVED_WIDTH_PX);
      saveChart(chart, name, key, notesOn(save, [chart.textContent, ...key.map((entry) => entry.name)].join()));
    });
    return element('figure', {}, element('figcaption', {}, title), save, chartBox(draw));
  });
  return element('div', { class: list.length === 3 || list.length > 4 ? 'panels thirds' : 'panels' }, ...figures);
}
