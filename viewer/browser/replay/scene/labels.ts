import { CSS2DObject } from 'three/addons/renderers/CSS2DRenderer.js';
import { element } from '../../shared/dom.js';

/** A name that floats above its object. */
export function label(text: string, color: string): CSS2DObject {
  const object = new CSS2DObject(element('span', { class: 'label', style: `color: ${color}` }, text));
  object.center.set(0.5, 1.7);
  return object;
}

/** Drones often fly close together, so a label that would cover a lower one is lifted clear of it. */
export function stackLabels(layer: HTMLElement): void {
  const nodes = [...layer.querySelectorAll<HTMLElement>('.label')];
  for (const node of nodes) node.style.translate = '';
  const fromBelow = nodes
    .map((node) => ({ node, box: node.getBoundingClientRect() }))
    .sort((a, b) => b.box.y - a.box.y);
  const placed: DOMRect[] = [];
  for (const { node, box } of fromBelow) {
    const wantedY = box.y;
    for (const other of placed.toSorted((a, b) => b.y - a.y)) {
      const overlaps = box.left < other.right && other.left < box.right && Math.abs(box.y - other.y) < box.height;
      if (overlaps) box.y = other.y - box.height;
    }
    placed.push(box);
    node.style.translate = `0 ${box.y - wantedY}px`;
  }
}
