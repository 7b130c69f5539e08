import { CSS2DObject } from 'three/addons/renderers/CSS2DRenderer.js';
import { clamp } from '../../../../src/core/scalar.js';
import { element, svgElement } from '../../shared/dom.js';

/** A name that floats above its object, or below it. `rise` is how far its top is above the object, in its own heights. */
export function label(text: string, color: string, rise = 2): CSS2DObject {
  const object = new CSS2DObject(
    element('span', { class: 'label', style: `color: ${color}`, 'data-rise': rise }, text),
  );
  object.center.set(0.5, rise);
  return object;
}

/** A label as it was laid out, in pixels from the view's corner. */
export interface PlacedLabel {
  readonly text: string;
  readonly color: string;
  readonly box: DOMRect;
  /** The line from the label to its object. */
  readonly leader: { readonly x1: number; readonly y1: number; readonly x2: number; readonly y2: number };
}

/** In a label's own widths. Labels that fan out sideways leave their lines in sight, as one tall stack would not. */
const SHIFTS = [0, -0.6, 0.6, -1.2, 1.2];
/** Of a pixel sideways, against one upward. */
const SHIFT_COST = 0.4;

/** The nearest place in the view at which a box covers none of the others. */
function freePlace(
  { x, y, width, height }: DOMRect,
  view: DOMRect,
  others: readonly DOMRect[],
): { x: number; y: number } {
  const wanted = { x: clamp(x, view.left, view.right - width), y: clamp(y, view.top, view.bottom - height) };
  const free = SHIFTS.flatMap((shift) => {
    const left = clamp(x + shift * width, view.left, view.right - width);
    const beside = others.filter((other) => left < other.right && other.left < left + width);
    return [wanted.y, ...beside.flatMap((other) => [other.top - height, other.bottom])]
      .filter((top) => top >= view.top && top <= view.bottom - height)
      .filter((top) => beside.every((other) => top <= other.top - height || top >= other.bottom))
      .map((top) => ({ x: left, y: top }));
  });
  // Upward first, so that a label does not cover its drone.
  const cost = (place: typeof wanted): number =>
    SHIFT_COST * Math.abs(place.x - wanted.x) + Math.abs(place.y - wanted.y) + (place.y > wanted.y ? view.height : 0);
  return free.sort((a, b) => cost(a) - cost(b)).at(0) ?? wanted;
}

/**
 * Moves each label wholly into the view, and clear of the buttons and of the others, since drones often fly close together.
 * One whose object is out of view is hidden.
 */
export function stackLabels(layer: HTMLElement, buttons: HTMLElement): PlacedLabel[] {
  const view = layer.getBoundingClientRect();
  const nodes = [...layer.querySelectorAll<HTMLElement>('.label')];
  for (const node of nodes) node.style.translate = '';
  const fromBelow = nodes
    .map((node) => ({ node, box: node.getBoundingClientRect() }))
    .sort((a, b) => b.box.y - a.box.y);
  const placed = [buttons.getBoundingClientRect()];
  const shown: PlacedLabel[] = [];
  for (const { node, box } of fromBelow) {
    const { x, y, width, height } = box;
    const isNear =
      box.right > view.left && x < view.right && box.bottom + height > view.top && y - height < view.bottom;
    Object.assign(box, freePlace(box, view, placed));
    if (isNear) placed.push(box);
    node.style.visibility = isNear ? '' : 'hidden';
    node.style.translate = `${box.x - x}px ${box.y - y}px`;
    if (!isNear || width === 0) continue;
    const [x2, y2] = [x + width / 2 - view.x, y + Number(node.dataset.rise) * height - view.y];
    const inView = new DOMRect(box.x - view.x, box.y - view.y, width, height);
    const leader = { x1: clamp(x2, inView.left, inView.right), y1: clamp(y2, inView.top, inView.bottom), x2, y2 };
    shown.push({ text: node.textContent, color: node.style.color, box: inView, leader });
  }
  return shown;
}

export function drawLeaders(svg: Element, labels: readonly PlacedLabel[]): void {
  svg.replaceChildren(...labels.map(({ leader, color }) => svgElement('line', { ...leader, stroke: color })));
}
