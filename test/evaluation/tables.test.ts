import { expect, test } from 'vitest';
import { leaderboardText } from '../../cli/leaderboard.js';
import { replayCommand } from '../../evaluation/replay-command.js';
import { summarize } from '../../evaluation/summary.js';
import { madeUpMission, madeUpResults } from '../support/results.js';

test('a standing counts every drone that crashed', () => {
  const missions = [2, 0, 3].map((crashes, seed) => {
    const mission = madeUpMission('p', 's', seed, 100);
    mission.metrics!.crashes = crashes;
    return mission;
  });
  expect(summarize(missions).overall.standings[0].crashes).toBe(5);
});

test('a lead reads as higher only if its interval is clear of zero', () => {
  const scores = { best: [900, 911, 919, 905], steady: [100, 110, 120, 105], lucky: [10, 200, 20, 190] };
  const missions = Object.entries(scores).flatMap(([policy, qs]) => qs.map((q, i) => madeUpMission(policy, 's', i, q)));
  const text = leaderboardText({ ...madeUpResults(Object.keys(scores), ['s'], 4), summary: summarize(missions) });
  expect(text).toMatch(/best +│ steady .* higher/);
  expect(text).toMatch(/steady +│ lucky .* not clear/);
});

test("a mission's replay command has its own task, profile and physics", () => {
  const made = madeUpResults(['p'], ['a', 'b'], 1);
  const scenarios = [
    { source: 'crane', task: 'solo-v1', profile: 'fast' },
    { source: 'sail', baseTask: 'team-v1', profile: 'full' },
  ];
  const results = { ...made, profile: 'mixed', inputs: { policies: [['idle']], scenarios } };
  expect(replayCommand(results, { ...made.missions[1], physics: 'gazebo' })).toContain(
    'run --task team-v1 --scenario sail --policy idle --seed 0 --profile full --physics gazebo',
  );
});
