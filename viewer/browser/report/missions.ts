import { missionPlace } from '../../../evaluation/mission-label.js';
import type { MissionMetrics, MissionResult } from '../../../evaluation/mission-result.js';
import type { Results } from '../../../evaluation/results.js';
import { section } from '../shared/document.js';
import { breakable, element } from '../shared/dom.js';
import { counted, decimal } from '../shared/format.js';
import { missionsOf, policyName, ranked } from './policies.js';
import { meanOf } from './series.js';
import { table, type TableColumn } from './table.js';

interface Group {
  readonly policy: string;
  readonly scenario: string;
  readonly missions: readonly MissionResult[];
}

function meanColumn(
  head: string,
  digits: number,
  read: (metrics: MissionMetrics, mission: MissionResult) => number | null | undefined,
): TableColumn<Group> {
  return {
    head,
    cell({ missions }) {
      const values = missions.flatMap((mission) => (mission.metrics && read(mission.metrics, mission)) ?? []);
      return values.length > 0 ? decimal(meanOf(values), digits) : '–';
    },
  };
}

export function details(results: Results): HTMLElement {
  const groups = results.scenarios.flatMap((scenario) =>
    ranked(results).map((policy) => ({ policy, scenario, missions: missionsOf(results, scenario, policy) })),
  );
  const quality = (head: string, part: keyof MissionMetrics['quality']): TableColumn<Group> =>
    meanColumn(head, 2, (metrics) => (metrics.detected > 0 ? metrics.quality[part] : undefined));
  const sent = (head: string, part: 'messageBytes' | 'gossipBytes' | 'keyframeBytes'): TableColumn<Group> =>
    meanColumn(head, 0, ({ [part]: bytes }) => (bytes === undefined ? undefined : bytes / 1000));
  return section(
    'How they flew',
    'Means over the missions that did not fail. Quality is the mean score of the points that count towards Q. ' +
      'Sharpness and resolution are its two factors, and 1 is best for all three. Idle time and distance are for each drone.',
    table('How they flew', groups, [
      { head: 'Policy', kind: 'text', cell: ({ policy, scenario }) => policyName(results, policy, scenario) },
      { head: 'Scenario', kind: 'text', cell: ({ scenario }) => breakable(scenario) },
      meanColumn('Points delivered', 0, ({ detected }) => detected),
      quality('Quality', 'mean'),
      quality('Sharpness', 'blur'),
      quality('Resolution', 'resolution'),
      meanColumn('Idle (s)', 0, ({ drones }) => meanOf(drones.map(({ idleS }) => idleS))),
      meanColumn('Distance (m)', 0, ({ drones }) => meanOf(drones.map(({ distanceM }) => distanceM))),
      meanColumn('Sent (kB)', 0, ({ bytesSent }) => bytesSent / 1000),
      sent('Messages (kB)', 'messageBytes'),
      sent('Gossip (kB)', 'gossipBytes'),
      sent('Keyframes (kB)', 'keyframeBytes'),
      meanColumn('Planner CPU (s)', 1, (_, { timings }) => timings?.plannerCpuS),
    ]),
  );
}

/** A warning for the top of the page and the list that it links to, or nothing if no mission failed. */
export function failures(results: Results): { alert: HTMLElement; list: HTMLElement } | undefined {
  const failed = results.missions.filter(({ status }) => status === 'failed');
  if (failed.length === 0) return undefined;
  const items = failed.map((mission) => {
    const name = element('strong', {}, policyName(results, mission.policy, mission.scenario));
    return element('li', {}, name, ` ${missionPlace(mission)}`, element('pre', {}, mission.error ?? ''));
  });
  const list = section(
    'Failed missions',
    'These did not reach their end. Each counts as Q = 0 in every statistic and chart.',
    element('ul', { class: 'failures' }, ...items),
  );
  list.id = 'failed';
  const link = element(
    'a',
    { href: '#failed' },
    `${failed.length} of ${counted(results.missions.length, 'mission')} failed`,
  );
  return { alert: element('p', { class: 'alert' }, link, '. A failed mission counts as Q = 0.'), list };
}
