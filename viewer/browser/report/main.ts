import { physicsText } from '../../../evaluation/physics-text.js';
import type { Results } from '../../../evaluation/results.js';
import { NOT_HELD, NOT_HELD_MARK, taskText } from '../../../evaluation/task-text.js';
import { embeddedJson, element, factList } from '../shared/dom.js';
import { boxPlots, lossPlots, meanPlots, timePlots } from './charts.js';
import { missionList } from './mission-list.js';
import { details, failures } from './missions.js';
import { shares, standings } from './standings.js';

const results = JSON.parse(await embeddedJson()) as Results;
const failed = failures(results);
const task = taskText(results);

/** What a reader must know before comparing the policies. */
function kindsNote({ inputs, missions, packageVersion }: Results): HTMLElement | '' {
  const note = (text: string): HTMLElement => element('p', { class: 'note kinds' }, text);
  if (missions.some(({ heldToTask }) => heldToTask === false))
    return note(`${NOT_HELD_MARK} ${NOT_HELD}. Such a policy may see or do more than one that is held to them.`);
  const hasTask = inputs?.scenarios.some((input) => taskText(input));
  if (!hasTask || missions[0].heldToTask) return '';
  return note(`caric-gym ${packageVersion} did not record which observations and actions each policy had.`);
}

document.body.append(
  element(
    'header',
    {},
    element('h1', {}, 'Evaluation report'),
    factList({
      ...(task && { Task: task }),
      Scenarios: results.scenarios.join(', '),
      Physics: physicsText(results),
      Policies: results.policies.length,
      Seeds: results.seeds.length,
      Missions: results.missions.length,
      LiDAR: results.profile,
      'caric-gym': results.packageVersion,
    }),
    kindsNote(results),
    failed?.alert ?? '',
  ),
  element(
    'main',
    {},
    ...[shares, standings, meanPlots, boxPlots, timePlots, lossPlots, details, missionList].map((part) =>
      part(results),
    ),
    failed?.list ?? '',
  ),
);
