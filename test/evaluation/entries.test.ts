import { describe, expect, test } from 'vitest';
import { parseEntry } from '../../evaluation/entries.js';
import { evaluate } from '../../evaluation/index.js';
import { runNotices } from '../../evaluation/run-notices.js';
import { improvementInterval } from '../../evaluation/stats/intervals.js';
import { sharesOf, summarize } from '../../evaluation/summary.js';
import { cli, tempDir } from '../support/cli.js';
import { refusal } from '../support/files.js';
import { madeUpMission } from '../support/results.js';
import { write } from '../support/sweeps.js';

describe('training runs', () => {
  test('are written with signs, unless those are part of a path', () => {
    const path = write(tempDir(), 'lr=3e-4+gae.mjs', '');
    expect(['sweep', 'ppo=a+b', 'a + b', path, `one=${path}`, `two=${path}+a+${path}`].map(parseEntry)).toEqual([
      'sweep',
      { name: 'ppo', runs: ['a', 'b'] },
      { name: 'a + b', runs: ['a', 'b'] },
      path,
      { name: 'one', runs: [path] },
      { name: 'two', runs: [path, 'a', path] },
    ]);
  });

  test('get a notice if they are unfinished, or share a training seed', () => {
    const runs = [1, 2, 1].map((seed, i) => {
      const source = tempDir();
      write(source, 'manifest.json', JSON.stringify({ kind: 'train', complete: i !== 1, config: { seed } }));
      return { name: 'ppo', source };
    });
    expect(runNotices([...runs, { ...runs[0], name: 'other' }, { name: 'bare', source: tempDir() }])).toEqual([
      `The training of ${runs[1].source} has not finished.`,
      `ppo: ${runs[0].source} and ${runs[2].source} have one config and training seed, so the intervals are too narrow.`,
    ]);
  });

  test.each([
    [['ppo=idle+'], /lacks a name or a path/],
    [['ppo=idle+lost/run'], /no file lost\/run/],
    [['ppo=idle+random+idle'], /idle and idle are the same policy/],
    [['idle', 'idle=random+greedy'], /"idle" is given twice/],
    [[{ name: 'ppo', runs: [] }], /policies\[0\].*runs/],
  ])('are refused as %j', async (policies, message) => {
    expect(await refusal(() => evaluate({ policies, scenarios: ['mixed:tiny'] }))).toMatch(message);
  });

  const missionsOf = (policy: string, levels: number[]) =>
    Array.from({ length: 40 }, (_, seed) =>
      levels.map((level, i) => ({
        ...madeUpMission(policy, 's', seed, level + (seed % 5) + ((seed + level) % 3)),
        ...(levels.length > 1 && { run: i + 1 }),
      })),
    ).flat();

  test('that differ widen the interval of the mean and of a lead, however many scenes there are', () => {
    const [close, apart] = [
      [499, 500, 501],
      [300, 500, 700],
    ].map((levels) => summarize([...missionsOf('ppo', levels), ...missionsOf('script', [450])]).overall);
    expect(close.comparisons[0].difference.low).toBeGreaterThan(40);
    expect(apart.comparisons[0].difference.low).toBeLessThan(0);
    expect(apart.standings[0].q.mean.low).toBeLessThan(300);
    expect(apart.standings[0]).toMatchObject({
      missions: 120,
      runMeans: [303, 503, 703].map((q) => expect.closeTo(q, 1)),
    });
  });

  test('give no interval when there are two', () => {
    const { standings, comparisons } = summarize([
      ...missionsOf('ppo', [490, 510]),
      ...missionsOf('script', [450]),
    ]).overall;
    const { difference, probabilityOfImprovement } = comparisons[0];
    for (const { low } of [...Object.values(standings[0].q), difference, probabilityOfImprovement])
      expect(low).toBeNull();
    expect(standings[1].q.mean.low).toBeGreaterThan(450);
  });

  test('that win all pairs but one still get an interval', () => {
    const ours = [0, 1, 2].map((run) => [new Float64Array(50).map((_, seed) => (run + seed === 0 ? 0.5 : 99))]);
    expect(improvementInterval(ours, [new Float64Array(50).map((_, seed) => Number(seed === 0))]).high).toBe(1);
  });
});

describe('several tasks', () => {
  test('weigh the same in the aggregate, whatever their Q', () => {
    const qs = { big: { sweep: 900, mine: 900 }, small: { sweep: 100, mine: 20 }, void: { sweep: 0, mine: 5 } };
    const missions = Object.entries(qs).flatMap(([task, own]) =>
      Object.entries(own).map(([policy, q]) => madeUpMission(policy, task, 0, q)),
    );
    expect(sharesOf(missions.slice(0, 4), 'sweep').standings).toMatchObject([
      { policy: 'mine', aggregate: { value: 0.6, low: null }, scenarios: [{ value: 1 }, { value: 0.2 }] },
    ]);
    expect(sharesOf(missions, 'sweep').standings[0]).toMatchObject({ aggregate: null, scenarios: [{}, {}, null] });
  });

  test('are refused with a scenario, or with a policy that cannot fly them all', async () => {
    expect(await refusal(() => evaluate({ task: 'all', scenarios: ['mbs'], policies: ['idle'] }))).toMatch(
      /its own scenario/,
    );
    expect(await refusal(() => evaluate({ task: 'all', policies: ['reactive'] }))).toMatch(
      /Give --task solo-v1,team-v1/,
    );
    expect(cli('eval', '--task', 'solo-v1,solo').stderr).toContain('Give all, or some of solo-v1');
  });
});
