import { expect, test } from 'vitest';
import { summarize } from '../../evaluation/summary.js';
import { HELD, NOT_HELD } from '../../evaluation/task-text.js';
import { curvesPage } from '../../viewer/page.js';
import { replayPage, reportPage } from '../../viewer/index.js';
import { describeInBrowser } from '../support/browser.js';
import { expectNamesAsText, overflowPx, PATIENCE, PHONE_PX, rounded, saved } from '../support/pages.js';
import { FORMULA, MARKUP, recordWall } from '../support/recording.js';
import { madeUpMission, madeUpResults } from '../support/results.js';

describeInBrowser('the pages', (open) => {
  const { recording } = recordWall();

  test('the report of a study draws Q against the value, and all conditions on one axis', async () => {
    const made = madeUpResults(['p'], ['s'], 4);
    const missions = [0, 0.25, 1].flatMap((loss) =>
      made.seeds.map((seed) => ({
        ...madeUpMission('p', `s with loss=${loss}`, seed, 400 * (1.1 - loss) + seed * (1 + loss)),
        condition: { loss },
      })),
    );
    const scenarios = [...new Set(missions.map(({ scenario }) => scenario))];
    const summary = summarize(missions);
    const page = await open(reportPage({ ...made, scenarios, missions, summary, notices: [`mind ${MARKUP}`] }));
    expect(await page.innerText('header')).toContain(`mind ${MARKUP}`);
    expect(await page.innerText('[aria-label=Conditions]')).toMatch(/loss=1[^]*Lower/);

    const sectionOf = (title: string) => page.locator('section', { has: page.getByRole('heading', { name: title }) });
    const numbers = (title: string, mark: string, name: string) =>
      sectionOf(title)
        .locator(mark)
        .evaluateAll((nodes, name) => nodes.map((node) => Number(node.getAttribute(name))), name);
    const means = summary.conditions!.map(({ standings }) => standings[0].q.mean.value);
    const along = ([first, middle, last]: number[]) => (middle - first) / (last - first);
    expect(along(await numbers('Q against loss', 'circle', 'cx'))).toBeCloseTo(0.25, 2);
    expect(along(await numbers('Q against loss', 'circle', 'cy'))).toBeCloseTo(along(means), 2);
    const [, most, , least] = await numbers('Mean Q', '[aria-label=bar] rect', 'width');
    expect(least / most).toBeCloseTo(means[2] / means[0], 2);
    expect(String((await saved(page.getByLabel('Save as SVG: Q against loss'))).bytes)).toContain('the 95% interval');
  });

  test('the report lists every mission with its command, and saves a chart that stands alone', async () => {
    const results = madeUpResults([MARKUP, 'red'], ['s'], 11);
    const page = await open(reportPage(results));
    const commands = page.locator('[aria-label=Missions] code');
    const first = await commands.allTextContents();
    await page.getByRole('button', { name: 'Next' }).click();
    expect(new Set([...first, ...(await commands.allTextContents())]).size).toBe(22);
    await page.getByLabel('Order').selectOption('Highest Q first');
    const best = results.missions.toSorted((a, b) => b.q - a.q)[0];
    expect(await commands.first().textContent()).toContain(
      `run --scenario s --policy red --seed ${best.seed} --profile fast`,
    );

    await commands.first().click();
    expect(await page.evaluate(() => String(getSelection()).trim())).toBe(await commands.first().textContent());

    const { name, bytes } = await saved(page.getByLabel('Save as SVG: Q over time: s'));
    expect(name).toBe('Q-over-time-s.svg');
    const file = await page.evaluate((text) => {
      const svg = new DOMParser().parseFromString(text, 'image/svg+xml');
      const texts = [...svg.querySelectorAll('text')].map(({ textContent }) => textContent);
      return {
        texts,
        legendRows: new Set([...svg.querySelectorAll('svg > g > rect')].map((key) => key.getAttribute('y'))).size,
        lines: svg.querySelectorAll('[aria-label=line] path').length,
        faults: svg.querySelectorAll('parsererror, b').length,
      };
    }, bytes.toString());
    expect(file).toEqual({
      texts: expect.arrayContaining(['Q over time: s', MARKUP, 'red']),
      legendRows: 1,
      lines: 4,
      faults: 0,
    });
  });

  test('the report shows the statistics that it was given, and the failed mission', async () => {
    const results = madeUpResults([MARKUP, FORMULA, 'red'], [FORMULA, '2023'], 5, `threw ${MARKUP}`);
    const page = await open(reportPage(results));
    const board = page.getByRole('region', { name: 'Leaderboard' });
    const means = async () => (await board.locator('strong .value').allTextContents()).map(Number);
    const { overall, scenarios } = results.summary;
    const { low, high } = overall.standings[0].q.mean;
    expect(await board.locator('tbody th').allTextContents()).toEqual(['red', FORMULA, MARKUP]);
    expect(await means()).toEqual(overall.standings.map(({ q }) => rounded(q.mean.value)));
    expect(await board.innerText()).toContain(`${low!.toFixed(1)} to ${high!.toFixed(1)}`);
    expect(await page.locator('[aria-label="Paired comparisons"] tbody tr').count()).toBe(3);
    // Three charts of the means, three box plots, two charts over time and two of the losses.
    expect(await page.locator('figure svg').count()).toBe(10);
    expect(await page.innerText('.alert')).toContain('1 of 30 missions failed');
    expect(await page.innerText('#failed')).toContain(`threw ${MARKUP}`);
    await expectNamesAsText(page);

    await page.getByLabel('Rank on').selectOption({ index: 2 });
    expect(await means()).toEqual(scenarios[1].standings.map(({ q }) => rounded(q.mean.value)));
    await page.setViewportSize({ width: PHONE_PX, height: 600 });
    await expect.poll(() => overflowPx(page), PATIENCE).toBe(0);
  });

  test('the report draws a share of the baseline on a scale that reaches 100%', async () => {
    const results = madeUpResults(['mine', 'sweep'], ['s'], 3);
    const half = { value: 0.5, low: 0.4, high: 0.6 };
    const shares = { baseline: 'sweep', standings: [{ policy: 'mine', aggregate: half, scenarios: [half] }] };
    const page = await open(reportPage({ ...results, summary: { ...results.summary, shares } }));
    const table = page.getByRole('region', { name: 'Share of sweep’s Q' });
    expect(await table.locator('tbody th').allTextContents()).toEqual(['sweep', 'mine']);
    const bar = table.locator('rect').last();
    const [fromPx, widthPx] = await Promise.all(
      ['x', 'width'].map(async (side) => Number(await bar.getAttribute(side))),
    );
    const wholePx = Number(await table.locator('[stroke-dasharray] line').last().getAttribute('x1')) - fromPx;
    expect(widthPx / wholePx).toBeCloseTo(0.5, 2);
    expect(await table.innerText()).toContain('40% to 60%');
  });

  test('the pages name each change to a task, and the report keeps the two kinds of policy apart', async () => {
    const label = { baseTask: 'team-v1', taskChanges: { scenario: MARKUP } };
    const made = madeUpResults(['script', 'planner'], ['s'], 3);
    const missions = made.missions.map((mission) => ({ ...mission, heldToTask: mission.policy === 'script' }));
    const report = await open(reportPage({ ...made, ...label, missions, summary: summarize(missions) }), PHONE_PX);
    const rows = (name: string) => report.getByRole('region', { name }).locator('tbody th').allTextContents();
    expect(await rows('Leaderboard')).toEqual([HELD, 'script', `${NOT_HELD} †`, 'planner †']);
    expect(await rows('Paired')).toEqual([expect.stringContaining('Across the two'), 'planner † against script']);
    const axis = report.locator('figure [aria-label="y-axis tick label"]').first();
    expect(await axis.locator('text').allTextContents()).toEqual(['script', 'planner †']);
    const replay = await open(replayPage({ ...recording, ...label, heldToTask: false }), PHONE_PX);
    expect(await replay.innerText('header')).toMatch(/Held to the task’s observations and actions\s+no/);
    for (const page of [report, replay]) {
      expect(await page.innerText('header')).toContain(`team-v1 with scenario=${MARKUP}`);
      expect(await overflowPx(page)).toBe(0);
    }
  });

  test('the report of 0.2.0 results claims neither a name nor a kind that they cannot bear out', async () => {
    const inputs = { policies: [['idle']], scenarios: [{ source: 'crane:tiny', task: 'team-v1' }] };
    const page = await open(reportPage({ ...madeUpResults(['p'], ['s'], 1), task: 'team-v1', inputs }));
    expect(await page.innerText('header')).toMatch(/team-v1 with scenario=crane:tiny[^]*did not record which/);
    expect(await page.innerText('main')).not.toContain(HELD);
  });

  test('the report of one failed mission claims no interval', async () => {
    const page = await open(reportPage(madeUpResults(['p'], ['s'], 1, 'hung')), PHONE_PX);
    expect(await page.innerText('main')).toContain('too few or too alike to give intervals');
    expect(await page.innerText('main')).not.toMatch(/NaN|undefined|null|Paired/);
  });

  test('charts side by side are level, though one title is long', async () => {
    const charts = [{ metric: 'q' }, { metric: 'q', title: 'long '.repeat(30) }];
    const runs = [{ name: 'run', rows: [{ steps: 0, q: 1 }] }];
    const page = await open(curvesPage({ title: 'Curves', x: 'steps', runs, charts }), 1200);
    await page.locator('.chart svg').nth(1).waitFor();
    const [left, right] = await page
      .locator('.chart')
      .evaluateAll((boxes) => boxes.map((box) => box.getBoundingClientRect().top));
    expect(left).toBe(right);
  });

  test('learning curves have a chart for each metric and a line for each run', async () => {
    const rows = [
      { steps: 0, loss: 2, phase: 'warm-up' },
      { steps: 10, loss: NaN, [MARKUP]: 3 },
      { steps: 20, loss: 1 },
    ];
    const runs = [FORMULA, 'second'].map((name) => ({ name, rows }));
    const page = await open(curvesPage({ title: MARKUP, x: 'steps', runs }), PHONE_PX);
    expect(await page.locator('figcaption').allTextContents()).toEqual(['loss', MARKUP]);
    expect(await page.locator('figure').first().locator('[aria-label=line] path').count()).toBe(2);
    expect(await page.locator('figure').first().locator('circle').count()).toBe(4);
    expect(await overflowPx(page)).toBe(0);
    await expectNamesAsText(page);
  });
});
