import { checkVersion } from '../scenarios/files/config.js';
import { RESULTS_VERSION, type Results } from '../training/eval/results.js';
import { page } from './page.js';

/** The report of an evaluation, as the text of one offline HTML file. */
export function reportPage(results: Results): string {
  checkVersion(results, RESULTS_VERSION, 'results');
  return page('report', `Evaluation of ${results.policies.join(', ')}`, JSON.stringify(results));
}
