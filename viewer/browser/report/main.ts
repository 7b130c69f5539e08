import { physicsText } from '../../../evaluation/physics-text.js';
import type { Results } from '../../../evaluation/results.js';
import { embeddedJson, element, factList } from '../shared/dom.js';
import { boxPlots, lossPlots, timePlots } from './charts.js';
import { details, failures } from './missions.js';
import { standings } from './standings.js';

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
    ...[standings, boxPlots, timePlots, lossPlots, details].map((part) => part(results)),
    failed?.list ?? '',
  ),
);
