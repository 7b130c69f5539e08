import type { MissionResult } from '../../../evaluation/mission-result.js';
import { replayCommand } from '../../../evaluation/replay-command.js';
import type { Results } from '../../../evaluation/results.js';
import { section } from '../shared/document.js';
import { breakable, element, type Child } from '../shared/dom.js';
import { counted, decimal, percent } from '../shared/format.js';
import { policyName } from './policies.js';
import { table, type TableColumn } from './table.js';

/** A sweep may have tens of thousands of missions, which would make the page slow. */
const PAGE_ROWS = 20;

const ORDERS: Record<string, (a: MissionResult, b: MissionResult) => number> = {
  'As flown': () => 0,
  'Lowest Q first': (a, b) => a.q - b.q,
  'Highest Q first': (a, b) => b.q - a.q,
  'Most crashes first': (a, b) => (b.metrics?.crashes ?? 0) - (a.metrics?.crashes ?? 0),
};

function columnsOf(results: Results): TableColumn<MissionResult>[] {
  const command = (mission: MissionResult): Child => {
    const text = replayCommand(results, mission);
    return text === null
      ? element('span', { class: 'muted' }, 'Not flown from a name or a file')
      : element('code', {}, ...text.split(/( )/).map((word) => (word === ' ' ? word : element('span', {}, word))));
  };
  const hasRuns = results.missions.some(({ run }) => run !== undefined);
  return [
    { head: 'Policy', kind: 'text', cell: ({ policy, scenario }) => policyName(results, policy, scenario) },
    ...(hasRuns ? [{ head: 'Run', cell: ({ run }: MissionResult) => String(run ?? '') }] : []),
    { head: 'Scenario', kind: 'text', cell: ({ scenario }) => breakable(scenario) },
    { head: 'Seed', cell: ({ seed }) => String(seed) },
    {
      head: 'Q',
      cell: ({ q, status }) => (status === 'ok' ? decimal(q) : element('span', { class: 'bad' }, 'Failed')),
    },
    { head: 'Of reachable Q', cell: ({ reachableShare }) => percent(reachableShare) },
    { head: 'Crashes', cell: ({ metrics }) => (metrics ? String(metrics.crashes) : '–') },
    { head: 'Replay', kind: 'text', cell: command },
  ];
}

/** Every mission with the command that replays it, a page at a time. */
export function missionList(results: Results): HTMLElement {
  const columns = columnsOf(results);
  const menuOf = (names: readonly string[]): HTMLSelectElement =>
    element('select', {}, ...names.map((name) => element('option', {}, name)));
  const policies = menuOf(['All', ...results.policies]);
  const scenarios = menuOf(['All', ...results.scenarios]);
  const order = menuOf(Object.keys(ORDERS));
  const [back, on] = ['Previous', 'Next'].map((name) => element('button', { type: 'button' }, name));
  const [rows, place] = [element('div'), element('span', { class: 'muted', role: 'status' })];
  const picks = (menu: HTMLSelectElement, names: readonly string[], name: string): boolean =>
    menu.selectedIndex === 0 || names[menu.selectedIndex - 1] === name;

  let first = 0;
  function show(from: number): void {
    const chosen = results.missions
      .filter(
        ({ policy, scenario }) =>
          picks(policies, results.policies, policy) && picks(scenarios, results.scenarios, scenario),
      )
      .sort(ORDERS[order.value]);
    const page = chosen.slice((first = from), from + PAGE_ROWS);
    rows.replaceChildren(table('Missions', page, columns));
    place.textContent = `${from + 1} to ${from + page.length} of ${counted(chosen.length, 'mission')}`;
    back.disabled = from === 0;
    on.disabled = from + PAGE_ROWS >= chosen.length;
  }
  for (const menu of [policies, scenarios, order]) menu.addEventListener('change', () => show(0));
  back.addEventListener('click', () => show(first - PAGE_ROWS));
  on.addEventListener('click', () => show(first + PAGE_ROWS));
  show(0);

  const menus = Object.entries({ Policy: policies, Scenario: scenarios, Order: order }).map(([name, menu]) =>
    element('label', {}, name, menu),
  );
  return section(
    'Missions',
    'A command flies its mission again and writes the 3D replay mission.html. Click to select it, and run it in the ' +
      `folder in which the evaluation ran.${results.inputs ? '' : ' Replace the name of a file’s policy or scenario by its path.'}`,
    element('div', { class: 'controls' }, ...menus),
    rows,
    element('div', { class: 'controls' }, back, on, place),
  );
}
