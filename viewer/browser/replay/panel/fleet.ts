import type { Recording } from '../../../../evaluation/recording/recording.js';
import { element, swatch } from '../../shared/dom.js';
import { counted, decimal } from '../../shared/format.js';
import { droneColor } from '../colors.js';
import type { ReplayStateStore, ReplayFrame, Widget } from '../state.js';
import { countUpTo, hasCrashed, linksAt, timeAt } from '../timeline.js';

function statusOf(recording: Recording, index: number, { frame, scores }: ReplayFrame): string {
  const drone = recording.drones[index];
  if (drone.crash && hasCrashed(drone, frame)) {
    return `Hit ${drone.crash.other ?? 'the structure'} at ${decimal(timeAt(recording, drone.crash.frame))} s`;
  }
  const ends = [index, recording.drones.length];
  const linked = linksAt(recording, frame).some(({ a, b }) => ends.includes(a) && ends.includes(b));
  return linked ? 'Linked to the station' : `No link, ${decimal(scores.undelivered[index])} to deliver`;
}

function member(recording: Recording, index: number, store: ReplayStateStore): Widget {
  const drone = recording.drones[index];
  const choices = [
    { key: 'following', text: 'Follow', label: `Follow ${drone.name}` },
    { key: 'mapOf', text: 'Map', label: `Map of ${drone.name}` },
  ] as const;
  const buttons = choices.map(({ key, text, label }) => {
    const button = element('button', { type: 'button', 'aria-label': label }, text);
    button.addEventListener('click', () => store.set({ [key]: store.state[key] === index ? null : index }));
    return button;
  });
  const status = element('span', { class: 'status' });
  const cells = element('span', { class: 'status' });
  const role = drone.name.includes(drone.role) ? '' : element('small', {}, ` ${drone.role}`);
  const name = element('span', { class: 'name' }, drone.name, role);
  const node = element('li', {}, swatch(droneColor(index)), element('div', {}, name, status, cells), ...buttons);
  return {
    node,
    update(moment) {
      const { state, frame } = moment;
      choices.forEach(({ key }, i) => buttons[i].setAttribute('aria-pressed', String(state[key] === index)));
      status.textContent = statusOf(recording, index, moment);
      status.classList.toggle('crashed', hasCrashed(drone, frame));
      cells.textContent = state.mapOf === index ? counted(countUpTo(drone.map.frames, frame), 'occupied cell') : '';
    },
  };
}

export function fleet(recording: Recording, store: ReplayStateStore): Widget {
  const members = recording.drones.map((_, index) => member(recording, index, store));
  const list = element('ul', { class: 'fleet' }, ...members.map(({ node }) => node));
  return {
    node: element('section', {}, element('h2', {}, 'Fleet'), list),
    update: (moment) => members.forEach((widget) => widget.update(moment)),
  };
}
