import { element, factList } from '../../shared/dom.js';
import { LAYERS, type ReplayLayer, type ReplayStateStore } from '../state.js';

export function layerSwitches(store: ReplayStateStore): HTMLElement {
  const switches = (Object.keys(LAYERS) as ReplayLayer[]).map((layer) => {
    const box = element('input', { type: 'checkbox' });
    box.checked = store.state.layers[layer];
    box.addEventListener('change', () => store.set({ layers: { ...store.state.layers, [layer]: box.checked } }));
    return element('label', {}, box, LAYERS[layer]);
  });
  return element('section', {}, element('h2', {}, 'Show'), element('div', { class: 'switches' }, ...switches));
}

export function help(): HTMLElement {
  return element(
    'details',
    {},
    element('summary', {}, 'Controls and marks'),
    factList({
      Space: 'play or pause',
      'J, L': '5 s back or on',
      'Comma, full stop': 'one frame back or on',
      'Drag, or arrows in the view': 'turn',
      'Scroll, pinch, + and −': 'zoom',
      'Right drag, two fingers': 'pan',
      'Solid white line': 'link to the station',
      'Dashed line': 'link between drones',
      'Ring around a disc': 'a better image awaits delivery',
      'White ring': 'being scored, in a drone’s camera',
      'Wire diamond': 'a drone’s goal',
      'Violet squares': 'unknown space in a drone’s map',
      'Bar under the chart': 'a drone stands still',
      'Line under the chart': 'it moves, but is held back',
      'Ground square': '10 m',
    }),
  );
}
