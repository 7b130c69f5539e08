import { physicsText } from '../../../evaluation/physics-text.js';
import type { Results } from '../../../evaluation/results.js';
import { embeddedJson, element, factList } from '../shared/dom.js';
import { boxPlots, lossPlots, meanPlots, timePlots } from './charts.js';
import { missionList } from './mission-list.js';
import { details, failures } from './missions.js';
import { shares, standings } from './standings.js';

const results = JSON.parse(await embeddedJson()) as Results;
const failed = failures(results);

document.body.append(
  element(
    'header',
    {},
    element('h1', {}, 'Evaluation report'),
    factList({
      ...(results.task && { Task: results.task }),
      Scenarios: results.scenarios.join(', '),
      Physics: physicsText(results),
      Policies: results.policies.length,
      Seeds: results.seeds.length,
      Missions: results.missions.length,
      LiDAR: results.profile,
      'caric-gym': results.packageVersion,
    }),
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
