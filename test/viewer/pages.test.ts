import type { Page } from 'playwright-core';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { curvesPage } from '../../viewer/page.js';
import { replayPage, reportPage } from '../../viewer/index.js';
import { describeInBrowser } from '../support/browser.js';
import { FORMULA, MARKUP, recordWall } from '../support/recording.js';
import { madeUpResults } from '../support/results.js';

const PHONE_PX = 360;
const PATIENCE = { timeout: 30_000 };

const numberIn = async (page: Page, selector: string) => Number((await page.textContent(selector))!.replace(',', ''));
const overflowPx = (page: Page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
const rounded = (value: number) => Number(value.toFixed(1));

/** What the canvas shows: how many of its pixels are a delivered blue, a captured orange, or the structure's grey. */
async function look(page: Page) {
  const { data } = PNG.sync.read(await page.screenshot({ clip: (await page.locator('canvas').boundingBox())! }));
  const seen = { blue: 0, orange: 0, grey: 0 };
  for (let i = 0; i < data.length; i += 4) {
    const [red, green, blue] = [data[i], data[i + 1], data[i + 2]];
    if (blue > 190 && blue > red + 100 && blue > green) seen.blue++;
    if (red > 170 && red > green + 50 && green > blue + 60) seen.orange++;
    if (red > 45 && red < 100 && blue > red + 10 && blue < red + 35) seen.grey++;
  }
  return seen;
}

async function expectNamesAsText(page: Page) {
  expect(await page.locator('b').count()).toBe(0);
  expect(await page.title()).toContain(MARKUP);
  for (const name of [MARKUP, FORMULA]) expect(await page.innerText('body')).toContain(name);
}

describeInBrowser('the pages', (open) => {
  const { mission, recording } = recordWall();

  test('the replay shows the scene and the score of the chosen moment', async () => {
    const page = await open(replayPage(recording));
    const expectQ = (q: number) => expect.poll(() => numberIn(page, '#q'), PATIENCE).toBe(rounded(q));
    await expectQ(mission.scoreboard.q);
    expect(await numberIn(page, '#delivered')).toBe(mission.scoreboard.summary().detected);
    expect(await page.innerText('.fleet')).toContain(`Hit the structure at ${mission.crashes[0].timeS.toFixed(1)} s`);
    expect(await page.innerText('.labels')).toContain(`${MARKUP} crashed`);
    await expectNamesAsText(page);

    await page.getByLabel('Time', { exact: true }).fill('70');
    await expectQ(recording.q[70]);
    expect(recording.q[70]).not.toBeCloseTo(mission.scoreboard.q, 0);
    expect(await page.innerText('.fleet')).toContain('No link');
    expect(await page.innerText('.labels')).not.toContain('crashed');

    // Following the drone behind the wall looks at what it has captured, which turns blue once it is delivered.
    await page.getByLabel('Follow rear').press('Enter');
    await page.locator('[aria-pressed=true]').waitFor();
    const waiting = await look(page);
    expect(waiting.orange).toBeGreaterThan(200);
    expect(waiting.grey).toBeGreaterThan(5000);
    await page.getByLabel('Follow rear').press('Enter');
    await page.getByLabel('Time', { exact: true }).press('End');
    await expectQ(mission.scoreboard.q);
    const delivered = await look(page);
    expect(delivered.blue).toBeGreaterThan(200);
    expect(delivered.orange).toBeLessThan(waiting.orange / 2);

    await page.getByLabel('Map of scout').press('Enter');
    await page.getByText(`${recording.drones[0].map.cells.length} occupied cells`).waitFor();
    expect((await look(page)).grey).toBeLessThan(delivered.grey * 0.8);
  });

  test('the replay plays by keyboard on a phone, even without WebGL', async () => {
    const page = await open(replayPage(recording), PHONE_PX, () => {
      HTMLCanvasElement.prototype.getContext = () => null;
    });
    const expectTime = (timeS: number) => expect.poll(() => numberIn(page, '#time'), PATIENCE).toBe(rounded(timeS));
    expect(await page.innerText('.stage')).toContain('needs WebGL 2');
    expect(await overflowPx(page)).toBe(0);
    await page.keyboard.press('j');
    await page.keyboard.press('.');
    await expectTime(mission.timeS - 4.9);
    await page.getByLabel('Speed').selectOption('30');
    await page.keyboard.press('Space');
    await expectTime(mission.timeS);
    expect(await page.innerText('.play')).toBe('Play');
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
    // Three box plots, two charts over time and two of the losses.
    expect(await page.locator('figure svg').count()).toBe(7);
    expect(await page.innerText('.alert')).toContain('1 of 30 missions failed');
    expect(await page.innerText('#failed')).toContain(`threw ${MARKUP}`);
    await expectNamesAsText(page);

    await page.getByLabel('Rank on').selectOption({ index: 2 });
    expect(await means()).toEqual(scenarios[1].standings.map(({ q }) => rounded(q.mean.value)));
    await page.setViewportSize({ width: PHONE_PX, height: 600 });
    await expect.poll(() => overflowPx(page), PATIENCE).toBe(0);
  });

  test('the report of one failed mission claims no interval', async () => {
    const page = await open(reportPage(madeUpResults(['p'], ['s'], 1, 'hung')), PHONE_PX);
    expect(await page.innerText('main')).toContain('too few or too alike to give intervals');
    expect(await page.innerText('main')).not.toMatch(/NaN|undefined|null|Paired/);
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
