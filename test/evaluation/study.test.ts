import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { variation } from '../../cli/settings.js';
import { evaluate, readResults, rerun } from '../../evaluation/index.js';
import { replayCommand } from '../../evaluation/replay-command.js';
import { nodeOptionsUnder, settingUnder } from '../../evaluation/under-condition.js';
import { loadScenario } from '../../scenarios/index.js';
import { cli, tempDir } from '../support/cli.js';
import { writeWall } from '../support/sweeps.js';

describe('a study', () => {
  test('flies each condition on the same seeds, and says so in every file', async () => {
    const dir = tempDir();
    const [out, wall] = [join(dir, 'out'), writeWall(dir)];
    const flags = ['--scenario', wall, '--policy', 'greedy', '--profile', 'fast', '--seeds', '0-2', '--workers', '1'];
    const { stdout, status } = cli('eval', ...flags, '--vary', 'budgetS=1,8', '--out', out);
    expect(status).toBe(0);
    expect(stdout).toContain('Paired change from the first');
    const results = readResults(out);
    const { missions, summary } = results;
    expect(missions.map(({ condition, seed }) => [condition, seed])).toEqual(
      [1, 8].flatMap((budgetS) => [0, 1, 2].map((seed) => [{ budgetS }, seed])),
    );
    const gain = [0, 1, 2].reduce((total, i) => total + (missions[i + 3].q - missions[i].q) / 3, 0);
    expect(gain).toBeGreaterThan(0);
    expect(summary.conditions?.[1].effects[0].difference.value).toBeCloseTo(gain, 9);
    const csv = Papa.parse<Record<string, string>>(readFileSync(join(out, 'results.csv'), 'utf8').trim(), {
      header: true,
    });
    expect(csv.data.map((row) => row['condition.budgetS']).join()).toBe('1,1,1,8,8,8');
    expect((await rerun(out, { workers: 1 })).different).toEqual([]);
    expect(cli('eval', ...flags, '--vary', 'budgetS=1,9', '--out', out).stderr).toContain('the conditions differ');

    const words = replayCommand(results, missions[4])!.split(' --record')[0];
    expect(replayCommand(results, missions[4])).toContain('--set budgetS=8');
    const again = cli(
      ...words
        .match(/'.*?'|\S+/g)!
        .slice(2)
        .map((word) => word.replaceAll("'", '')),
      '--json',
    );
    expect(JSON.parse(again.stdout).trajectoryHash).toBe(missions[4].metrics?.trajectoryHash);
  });

  test("of a drone's option changes an actor, and says that it cannot change a planner", async () => {
    const scenarios = [writeWall(tempDir(), { budgetS: 3 })];
    const given = { task: 'team-v2', scenarios, policies: ['reactive', 'greedy'], seeds: [0], workers: 1 } as const;
    const { missions, notices, taskChanges } = await evaluate({ ...given, vary: { stepS: [0.5, 1] } });
    const [actor, planner, slowActor, slowPlanner] = missions.map(({ metrics }) => metrics?.trajectoryHash);
    expect(slowActor).not.toBe(actor);
    expect(slowPlanner).toBe(planner);
    expect(missions.map(({ heldToTask }) => heldToTask)).toEqual([true, false, false, false]);
    expect(notices).toEqual([expect.stringMatching(/^greedy .* stepS cannot affect it/)]);
    expect(taskChanges).toMatchObject({ stepS: [0.5, 1] });
  });

  test('reaches rules, ranges and the settings of parts, and counts a value that was there as no change', async () => {
    const loaded = await loadScenario('mixed:small');
    const under = (key: string, value: unknown): ReturnType<typeof settingUnder> =>
      settingUnder(loaded, { task: 'team-v2' }, { [key]: value });
    expect(under('rules.radio.delayS', 2).scenario.scene(0).rules.radio.delayS).toBe(2);
    expect(under('radio.delayS', 2).identity).toEqual({ baseTask: 'team-v2', taskChanges: { radio: { delayS: 2 } } });
    expect(under('radio.delayS', 0).identity).toEqual({ task: 'team-v2' });
    expect(under('crashRule', 'keep').scenario.scene(0).rules.crashRule).toBe('keep');
    expect(under('randomize.drones.camera.exposureS', 0.01).scenario.scene(0).fleet[0].camera.exposureS).toBe(0.01);
    const parts = nodeOptionsUnder({ task: 'team-v2' }, { 'action.shareMap': false, 'observation.surfaces.rows': 8 });
    expect(parts.action).toEqual({ type: 'guided', shareMap: false });
    expect(parts.observation).toContainEqual({ type: 'surfaces', rows: 8 });
  });

  test.each([
    [{ budgets: [1] }, /"budgets" is no option or rule.*budgetS/],
    [{ 'radio.delay': [1] }, /radio.delay=1: .*unknown key "delay"/],
    [{ 'radio.lossProbability': [0, 2] }, /lossProbability=2: .*at most 1/],
    [{ budgetS: [1, 1] }, /has a value twice/],
    [{ stepS: [0.25] }, /stepS must be/],
    [{ profile: ['slow'] }, /profile=slow: .*must be one of/],
    [{ reward: ['captured'] }, /Q does not depend on it/],
  ])('refuses %j before it flies', async (vary, message) => {
    await expect(evaluate({ task: 'solo-v2', policies: ['idle'], vary })).rejects.toThrow(message);
  });

  test('--vary reads numbers, null, lists and bare text', () => {
    expect(variation('a.b=0, 1e3,null,gazebo,[1,2]', { c: [1] })).toEqual({
      c: [1],
      'a.b': [0, 1000, null, 'gazebo', [1, 2]],
    });
    for (const text of ['a', 'a=', '=1', 'a=1,,2', 'a=[1']) expect(() => variation(text)).toThrow(/KEY=A,B,C/);
  });
});
