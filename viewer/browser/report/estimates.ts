import type { Estimate } from '../../../evaluation/results.js';
import { marked } from '../../../evaluation/task-text.js';
import { element } from '../shared/dom.js';
import { decimal } from '../shared/format.js';

export function withInterval(
  { value, low, high }: Estimate,
  format: (value: number) => string = decimal,
  heldToTask?: boolean,
): HTMLElement {
  const interval = low === null || high === null ? '' : element('small', {}, `${format(low)} to ${format(high)}`);
  return element('span', {}, element('span', { class: 'value' }, marked(format(value), heldToTask)), interval);
}

/** What a paired difference in Q says. Every table that compares takes its word from here. */
export function verdict({ low, high }: Estimate): HTMLElement {
  if (low === null || high === null) return element('span', { class: 'muted' }, 'No interval');
  if (low > 0 || high < 0) return element('strong', {}, low > 0 ? 'Higher' : 'Lower');
  return element('span', { class: 'muted' }, 'Not clear');
}
