export type Child = Node | string;

/** Builds an element. Strings become text nodes, so a user's names are never read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string | number>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

export function svgElement(tag: string, attributes: Record<string, string | number>, ...children: Child[]): Element {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** A scenario's name, which wraps after the colons of a generator's spec. */
export const breakable = (name: string): HTMLElement =>
  element('span', {}, ...name.split(/(?<=:)/).flatMap((part) => [part, element('wbr')]));

export function swatch(color: string, shape = 'dot'): HTMLElement {
  return element('span', { class: `swatch ${shape}`, style: `color: ${color}`, 'aria-hidden': 'true' });
}

export function factList(facts: Readonly<Record<string, Child | number>>): HTMLElement {
  const items = Object.entries(facts).map(([name, value]) =>
    element('div', {}, element('dt', {}, name), element('dd', {}, value instanceof Node ? value : String(value))),
  );
  return element('dl', { class: 'facts' }, ...items);
}

/** A box whose chart is drawn anew whenever its width changes, so that text keeps its size on any screen. */
export function chartBox(draw: (widthPx: number) => Element): HTMLElement {
  const box = element('div', { class: 'chart' });
  let drawnPx = 0;
  new ResizeObserver(() => {
    // A chart changes the height of its box, which an observer must not do within its own callback.
    requestAnimationFrame(() => {
      if (box.clientWidth === drawnPx || box.clientWidth === 0) return;
      drawnPx = box.clientWidth;
      box.replaceChildren(draw(drawnPx));
    });
  }).observe(box);
  return box;
}

/** The JSON text that viewer/page.ts put in the page. */
export function embeddedJson(): Promise<string> {
  const binary = atob(document.getElementById('data')?.textContent ?? '');
  const bytes = new Uint8Array(binary.length).map((_, i) => binary.charCodeAt(i));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).text();
}
