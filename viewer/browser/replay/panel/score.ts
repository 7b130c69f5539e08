import { MIN_SCORE } from '../../../../src/protocol/constants.js';
import type { Recording } from '../../../../evaluation/recording/recording.js';
import { element, swatch } from '../../shared/dom.js';
import { decimal } from '../../shared/format.js';
import { CAPTURED, DELIVERED, UNSEEN } from '../colors.js';
import type { Widget } from '../state.js';

const ramp = ({ low, high }: typeof DELIVERED): HTMLElement =>
  element(
    'span',
    { class: 'ramp', style: `background: linear-gradient(to right, ${low}, ${high})` },
    element('span', {}, String(MIN_SCORE)),
    element('span', {}, '1'),
  );

/** Q, and a legend of the points that also counts them. */
export function score(recording: Recording): Widget {
  const q = element('strong', { id: 'q' });
  const missing = element('span', { id: 'missing' });
  const [delivered, captured, unseen] = ['delivered', 'captured', 'unseen'].map((id) => element('td', { id }));
  const row = (mark: HTMLElement, name: string, scale: HTMLElement | '', count: HTMLElement): HTMLElement =>
    element('tr', {}, element('th', { scope: 'row' }, mark, name), element('td', {}, scale), count);
  const heads = ['Interest points', 'Score', 'Count'].map((head) => element('th', { scope: 'col' }, head));
  const node = element(
    'section',
    { 'aria-label': 'Score' },
    element('p', { class: 'q' }, element('span', {}, 'Q'), q),
    element('p', { class: 'muted' }, missing, ' more is undelivered or forfeited'),
    element(
      'table',
      { class: 'legend' },
      element('tr', {}, ...heads),
      row(swatch(DELIVERED.line), 'Delivered', ramp(DELIVERED), delivered),
      row(swatch(CAPTURED.line, 'ring'), 'Captured only', ramp(CAPTURED), captured),
      row(swatch(UNSEEN, 'diamond'), 'Unseen', '', unseen),
    ),
  );
  const scored = (scores: Float32Array): number => scores.reduce((count, value) => count + Number(value > 0), 0);
  const sum = (scores: Float32Array): number => scores.reduce((total, value) => total + value, 0);
  return {
    node,
    update({ frame, scores }) {
      const [deliveredCount, seenCount] = [scored(scores.delivered), scored(scores.captured)];
      q.textContent = decimal(recording.q[frame]);
      missing.textContent = decimal(sum(scores.captured) - sum(scores.delivered));
      delivered.textContent = decimal(deliveredCount, 0);
      captured.textContent = decimal(seenCount - deliveredCount, 0);
      unseen.textContent = decimal(scores.captured.length - seenCount, 0);
    },
  };
}
