import type { RecordedDrone, Recording } from '../../../../evaluation/recording/recording.js';
import { distance } from '../../../../src/core/vector.js';
import { element, factList, swatch } from '../../shared/dom.js';
import { counted, decimal } from '../../shared/format.js';
import {
  activityText,
  causeAt,
  commandText,
  goalAt,
  idleTimes,
  placeAt,
  speedAt,
  spellsOf,
  vectorText,
  type Spell,
} from '../activity.js';
import { causeColor, droneColor } from '../colors.js';
import type { ReplayStateStore, ReplayFrame, Widget } from '../state.js';
import { countUpTo, hasCrashed, linksAt, timeAt } from '../timeline.js';

function statusOf(recording: Recording, index: number, { frame, scores }: ReplayFrame): string {
  const drone = recording.drones[index];
  if (drone.crash && hasCrashed(drone, frame)) {
    return `Hit ${drone.crash.other ?? 'the structure'} at ${decimal(timeAt(recording, drone.crash.frame))} s`;
  }
  const ends = [index, recording.drones.length];
  const linked = linksAt(recording, frame).some(({ a, b }) => ends.includes(a) && ends.includes(b));
  return linked ? 'Linked to the station' : `No station link, ${decimal(scores.undelivered[index])} to deliver`;
}

const CHOICES = [
  { key: 'following', text: 'Follow', label: 'Follow', ends: { cameraOf: null } },
  { key: 'cameraOf', text: 'Camera', label: 'Camera of', ends: { following: null } },
  { key: 'mapOf', text: 'Map', label: 'Map of', ends: {} },
] as const;

/** All that the recording tells of a drone in a frame. */
function detailsOf(
  { frameS }: Recording,
  drone: RecordedDrone,
  spells: readonly Spell[],
  frame: number,
  showsMap: boolean,
): HTMLElement {
  const [position, goal, command] = [placeAt(drone.track, frame), goalAt(drone, frame), commandText(drone, frame)];
  const idle = idleTimes(spells, frame, frameS);
  const totalS = idle.reduce((total, [, timeS]) => total + timeS, 0);
  const causes = idle.flatMap(([cause, timeS]) => (cause ? [`${cause} ${decimal(timeS)}\u00a0s`] : []));
  return factList({
    Position: vectorText(position),
    ...(goal && { Goal: `${vectorText(goal)}, ${decimal(distance(goal, position))} m away` }),
    ...(command && { Command: command }),
    Speed: `${decimal(speedAt(drone, frame, frameS), 2)} m/s`,
    'Idle so far': `${decimal(totalS)} s${causes.length > 0 ? ` (${causes.join(', ')})` : ''}`,
    ...(showsMap && { Map: counted(countUpTo(drone.map.frames, frame), 'occupied cell') }),
  });
}

function member(recording: Recording, index: number, store: ReplayStateStore): Widget {
  const drone = recording.drones[index];
  const spells = spellsOf(drone, recording.frameS);
  const buttons = CHOICES.map(({ key, text, label, ends }) => {
    const button = element('button', { type: 'button', 'aria-label': `${label} ${drone.name}` }, text);
    button.addEventListener('click', () => store.set({ ...ends, [key]: store.state[key] === index ? null : index }));
    return button;
  });
  const [activity, status] = ['status activity', 'status'].map((kind) => element('span', { class: kind }));
  const details = element('div', { class: 'details' });
  const role = drone.name.includes(drone.role) ? '' : element('small', {}, ` ${drone.role}`);
  const name = element('span', { class: 'name' }, swatch(droneColor(index)), drone.name, role);
  return {
    node: element('li', {}, name, ...buttons, element('p', {}, activity, status), details),
    update(moment) {
      const { state, frame } = moment;
      const crashed = hasCrashed(drone, frame);
      const chosen = CHOICES.map(({ key }) => state[key] === index);
      buttons.forEach((button, i) => button.setAttribute('aria-pressed', String(chosen[i])));
      const cause = causeAt(drone, frame);
      activity.textContent = crashed ? '' : activityText(drone, frame, recording.frameS);
      activity.style.color = cause ? causeColor(cause) : '';
      status.textContent = statusOf(recording, index, moment);
      status.classList.toggle('crashed', crashed);
      details.replaceChildren(
        chosen.includes(true) ? detailsOf(recording, drone, spells, frame, state.mapOf === index) : '',
      );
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
