import type { Recording } from '../../../../evaluation/recording/recording.js';
import { element } from '../../shared/dom.js';
import { decimal } from '../../shared/format.js';
import { placeAt, vectorText } from '../activity.js';
import { nearMissesOf, type NearMiss } from '../near-misses.js';
import { storyOf, type PointStory } from '../point-story.js';
import type { ReplayStateStore, Widget } from '../state.js';

/** The picked point's score, and why it is no higher. A point can also be picked by its index, as in `score.csv`. */
export function pointPanel(recording: Recording, store: ReplayStateStore): Widget {
  const count = recording.points.xMm.length;
  const index = element('input', {
    type: 'number',
    min: 0,
    max: count - 1,
    placeholder: 'index',
    'aria-label': 'Point',
  });
  index.addEventListener('input', () =>
    store.set({ picked: index.value !== '' && index.validity.valid ? index.valueAsNumber : null }),
  );
  const next = element('button', { type: 'button' }, 'Next missed');
  const look = element('button', { type: 'button' }, 'Show that moment');
  const text = element('div', { id: 'point' });
  let delivered: Float32Array = new Float32Array(count);
  let moment: PointStory['moment'];
  let cached: { point: number; misses: NearMiss[] } | undefined;
  const missesOf = (point: number): NearMiss[] =>
    (cached = cached?.point === point ? cached : { point, misses: nearMissesOf(recording, point) }).misses;

  const isMissed = (point: number): boolean => delivered[point] === 0 && recording.reachablePerMille?.[point] !== 0;
  next.addEventListener('click', () => {
    const first = (store.state.picked ?? -1) + 1;
    store.set({ picked: Array.from(delivered, (_, i) => (first + i) % count).find(isMissed) ?? null });
  });
  look.addEventListener('click', () => {
    if (moment) store.set({ frame: moment.frame, playing: false, cameraOf: moment.drone, following: null });
  });

  const head = element('div', { class: 'picker' }, element('h2', {}, 'Point'), index, next);
  return {
    node: element('section', {}, head, text, look),
    update({ state: { picked }, frame, scores }) {
      ({ delivered } = scores);
      next.disabled = !delivered.some((_, point) => isMissed(point));
      if (document.activeElement !== index) index.value = String(picked ?? '');
      const story =
        picked === null ? undefined : storyOf(recording, picked, frame, delivered[picked], () => missesOf(picked));
      moment = story?.moment;
      look.hidden = !moment;
      if (picked === null || !story) {
        const hint = index.validity.valid
          ? 'Click a point to see its score, or why it was missed.'
          : `Points are numbered 0 to ${count - 1}.`;
        return text.replaceChildren(element('p', { class: 'status' }, hint));
      }
      const reachable = recording.reachablePerMille?.[picked];
      const rest = `${reachable ? ` of a reachable ${decimal(reachable / 1000, 2)},` : ''} at ${vectorText(placeAt(recording.points, picked))}`;
      const score = element('strong', {}, `Score ${decimal(delivered[picked], 2)}`);
      text.replaceChildren(element('p', {}, score, rest), element('p', { class: 'muted' }, story.sentences.join(' ')));
    },
  };
}
