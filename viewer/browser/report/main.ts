import { physicsText } from '../../../evaluation/physics-text.js';
import type { Results } from '../../../evaluation/results.js';
import { NOT_HELD, NOT_HELD_MARK, taskText } from '../../../evaluation/task-text.js';
import { footnote } from '../shared/document.js';
import { embeddedJson, element, factList } from '../shared/dom.js';
import { counted } from '../shared/format.js';
import { boxPlots, lossPlots, meanPlots, timePlots } from './charts.js';
import { missionList } from './mission-list.js';
import { details, failures } from './missions.js';
import { baseScenarios } from './series.js';
import { shares, standings } from './standings.js';
import { study } from './study.js';

const WHAT_Q_IS =
  'Q is a mission’s score, and higher is better. Each interest point adds the score of its best image that reached the ' +
  'ground station: sharpness times resolution, at most 1.';

const results = JSON.parse(await embeddedJson()) as Results;
const failed = failures(results);
const { conditions } = results.summary;
const scenarioNames = baseScenarios(results);
const task = taskText(results);

/** What a reader must know before comparing the policies. */
function kindsNote({ inputs, missions, packageVersion }: Results): HTMLElement | '' {
  if (missions.some(({ heldToTask }) => heldToTask === false))
    return footnote(NOT_HELD_MARK, `${NOT_HELD}. Such a policy may see or do more than one that is held to them.`);
  const hasTask = inputs?.scenarios.some((input) => taskText(input));
  if (!hasTask || missions[0].heldToTask) return '';
  return element(
    'p',
    { class: 'note' },
    `caric-gym ${packageVersion} did not record which observations and actions each policy had.`,
  );
}

document.body.append(
  element(
    'header',
    {},
    element('h1', {}, 'Evaluation report'),
    factList({
      ...(task && { Task: task }),
      Scenarios: conditions
        ? `${scenarioNames.join(', ')}, under ${counted(conditions.length, 'condition')}`
        : scenarioNames.join(', '),
      Physics: physicsText(results),
      Policies: results.policies.length,
      Seeds: results.seeds.length,
      Missions: results.missions.length,
      LiDAR: results.profile,
      'caric-gym': results.packageVersion,
    }),
    element('p', { class: 'note' }, WHAT_Q_IS),
    kindsNote(results),
    ...(results.notices ?? []).map((notice) => element('p', { class: 'alert notice' }, notice)),
    failed?.alert ?? '',
  ),
  element(
    'main',
    {},
    ...[study, shares, standings, meanPlots, boxPlots, timePlots, lossPlots, details, missionList].map((part) =>
      part(results),
    ),
    failed?.list ?? '',
  ),
);
