import { checkVersion } from '../scenarios/files/config.js';
import { InputError } from '../src/core/errors.js';
import { RESULTS_VERSION, type Results } from '../evaluation/results.js';
import { summarize } from '../evaluation/summary.js';
import { page } from './page.js';

/** The report of an evaluation, as the text of one offline HTML file. Bootstrap intervals are computed anew. */
export function reportPage(results: Results): string {
  checkVersion(results, RESULTS_VERSION, 'results');
  if (!results?.summary) throw new InputError('reportPage takes the results of evaluate() or readResults(path).');
  const summary = results.summary.intervalMethod === undefined ? summarize(results.missions) : results.summary;
  return page('report', `Evaluation of ${results.policies.join(', ')}`, JSON.stringify({ ...results, summary }));
}
