import { element, svgElement } from './dom.js';

const PADDING_PX = 12;
const FONT_PX = 12;
const LINE_PX = 20;
const SWATCH_PX = 10;
/** A download has begun long before this. */
const URL_LIFE_MS = 60_000;

/** Offers a file to the user. The title becomes its name, without the signs that a file's name cannot hold. */
export function download(title: string, extension: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  element('a', { href, download: `${title.replace(/[^\p{L}\p{N}]+/gu, '-').slice(0, 100)}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFE_MS);
}

export interface LegendEntry {
  readonly name: string;
  readonly color: string;
}

function textWidthPx(text: string): number {
  const ruler = element('canvas').getContext('2d') as CanvasRenderingContext2D;
  ruler.font = `${FONT_PX}px sans-serif`;
  return Math.ceil(ruler.measureText(text).width);
}

/** SVG does not wrap text by itself. */
function wrapped(text: string, widthPx: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidthPx(longer) <= widthPx) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** The entries side by side, in as many rows as they need, and the notes below them. */
function keyRows(legend: readonly LegendEntry[], notes: readonly string[], widthPx: number, topPx: number): Element[] {
  let [x, y] = [0, topPx];
  const entries = legend.flatMap(({ name, color }) => {
    const entryPx = 1.6 * SWATCH_PX + textWidthPx(name);
    if (x > 0 && x + entryPx > widthPx) [x, y] = [0, y + LINE_PX];
    const entry = [
      svgElement('rect', { x, y: y - SWATCH_PX, width: SWATCH_PX, height: SWATCH_PX, fill: color }),
      svgElement('text', { x: x + 1.6 * SWATCH_PX, y }, name),
    ];
    x += entryPx + LINE_PX;
    return entry;
  });
  const notesTopPx = legend.length > 0 ? y + LINE_PX : y;
  const lines = notes.flatMap((note) => wrapped(note, widthPx));
  return [
    ...entries,
    ...lines.map((line, i) => svgElement('text', { y: notesTopPx + 0.8 * LINE_PX * i, opacity: 0.7 }, line)),
  ];
}

/** Saves a chart as an SVG file that stands alone: with its title, legend and notes, and none of the page's styles. */
export function saveChart(
  chart: Element,
  title: string,
  legend: readonly LegendEntry[],
  notes: readonly string[],
): void {
  const [width, height] = ['width', 'height'].map((side) => Number(chart.getAttribute(side)));
  // Plot's own rules are for a page. In a file, the height of `auto` would move the chart.
  chart.querySelector('style')?.remove();
  const body = svgElement('g', { transform: `translate(0 ${LINE_PX})`, 'text-anchor': 'middle' }, ...chart.childNodes);
  const keys = keyRows(legend, notes, width, height + 2 * LINE_PX);
  const heading = svgElement('text', { y: SWATCH_PX, 'font-size': 14, 'font-weight': 600 }, title);
  const content = svgElement('g', {}, heading, body, ...keys);
  const look = { color: '#1a2230', fill: 'currentColor', 'font-family': 'sans-serif', 'font-size': FONT_PX };
  const file = svgElement('svg', look, content);

  // Only a drawn element can be measured, and a long name may reach beyond the chart.
  document.body.append(file);
  const drawn = (content as SVGGraphicsElement).getBBox();
  file.remove();
  const area = {
    x: Math.floor(drawn.x) - PADDING_PX,
    y: Math.floor(drawn.y) - PADDING_PX,
    width: Math.ceil(Math.max(width, drawn.width)) + 2 * PADDING_PX,
    height: Math.ceil(drawn.height) + 2 * PADDING_PX,
  };
  file.prepend(svgElement('rect', { ...area, fill: 'white' }));
  file.setAttribute('viewBox', Object.values(area).join(' '));
  for (const side of ['width', 'height'] as const) file.setAttribute(side, String(area[side]));
  download(title, 'svg', new Blob([new XMLSerializer().serializeToString(file)], { type: 'image/svg+xml' }));
}
