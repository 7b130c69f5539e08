import { readFileSync } from 'node:fs';
import type { Locator, Page } from 'playwright-core';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { summarize } from '../../evaluation/summary.js';
import { HELD, NOT_HELD } from '../../evaluation/task-text.js';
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

/** What the canvas shows: how many of its pixels are a delivered blue, a captured orange, an unseen pink, or the structure's grey. */
async function look(page: Page) {
  const { data } = PNG.sync.read(await page.screenshot({ clip: (await page.locator('canvas').boundingBox())! }));
  const seen = { blue: 0, orange: 0, pink: 0, faintPink: 0, grey: 0 };
  for (let i = 0; i < data.length; i += 4) {
    const [red, green, blue] = [data[i], data[i + 1], data[i + 2]];
    if (blue > 190 && blue > red + 100 && blue > green) seen.blue++;
    if (red > 170 && red > green + 50 && green > blue + 60) seen.orange++;
    if (red > 240 && green < 110 && blue > 160) seen.pink++;
    if (red > 90 && red < 160 && red > green + 30 && blue > green + 20) seen.faintPink++;
    if (red > 45 && red < 100 && blue > red + 10 && blue < red + 35) seen.grey++;
  }
  return seen;
}

/** The name and the bytes of the file that a button saves. */
async function saved(button: Locator) {
  const [download] = await Promise.all([button.page().waitForEvent('download'), button.click()]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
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

  test('in the replay the structure fills the view, unseen points show, and no label is cut or covered', async () => {
    const page = await open(replayPage(recording), PHONE_PX);
    await page.getByLabel('Time', { exact: true }).fill('0');
    await expect.poll(() => numberIn(page, '#q'), PATIENCE).toBe(0);
    const view = (await page.locator('canvas').boundingBox())!;
    const { grey, pink, faintPink } = await look(page);
    expect((grey + pink) / (view.width * view.height)).toBeGreaterThan(0.2);
    expect(pink / recording.points.xMm.length).toBeGreaterThan(5);
    // Half of the points are behind the wall.
    expect(faintPink / pink).toBeGreaterThan(0.6);

    await page.getByLabel('Time', { exact: true }).press('End');
    let checked = 0;
    for (let turn = 0; turn < 4; turn++) {
      for (let key = 0; key < 13; key++) await page.locator('canvas').press('ArrowRight');
      const boxes = await page
        .locator('.label:visible, .actions')
        .evaluateAll((labels) => labels.map((label) => label.getBoundingClientRect()));
      for (const [i, a] of boxes.entries()) {
        const margins = [
          a.left - view.x,
          a.top - view.y,
          view.x + view.width - a.right,
          view.y + view.height - a.bottom,
        ];
        expect(Math.min(...margins)).toBeGreaterThan(-0.5);
        const gaps = boxes
          .slice(0, i)
          .map((b) => Math.max(a.left - b.right, b.left - a.right, a.top - b.bottom, b.top - a.bottom));
        expect(Math.min(...gaps)).toBeGreaterThan(-0.5);
      }
      checked += boxes.length - 1;
    }
    expect(checked).toBeGreaterThan(4);
  });

  test('thousands of points inside the structure do not paint it pink', async () => {
    const along = (mmAt: (i: number) => number) => Int32Array.from({ length: 8000 }, (_, i) => mmAt(i));
    const points = {
      xMm: along(() => 2000),
      yMm: along((i) => (i % 100) * 100 - 5000),
      zMm: along((i) => 1000 + Math.floor(i / 100) * 100),
    };
    const { grey, pink, faintPink } = await look(await open(replayPage({ ...recording, points }), PHONE_PX));
    expect(pink + faintPink).toBeLessThan(grey / 2);
  });

  test('the replay of a swarm names only the crashed and the followed, until it is asked for all', async () => {
    const more = Array.from({ length: 6 }, (_, i) => ({ ...recording.drones[0], name: `more_${i}` }));
    const page = await open(replayPage({ ...recording, drones: [...recording.drones, ...more], links: [] }));
    const names = () =>
      expect.poll(async () => (await page.locator('.label:visible').allTextContents()).sort(), PATIENCE);
    await names().toEqual([`✕ ${MARKUP} crashed`]);
    await page.getByLabel('Follow more_2').press('Enter');
    await names().toContain('more_2');
    await names().not.toContain('more_3');
    await page.getByLabel('Names').press('Space');
    await names().toContain('more_3');
  });

  test('the replay saves a video that shows the view', async () => {
    const page = await open(replayPage(recording), PHONE_PX);
    const { name, bytes } = await saved(page.getByText('Save video'));
    expect(name).toMatch(/\.(mp4|webm)$/);
    expect(await page.innerText('.play')).toBe('Play');
    // The replay's own page may load no media.
    await page.goto('about:blank');
    const bluePixels = await page.evaluate(async (base64) => {
      const video = document.createElement('video');
      video.muted = true;
      video.src = URL.createObjectURL(new Blob([Uint8Array.from(atob(base64), (sign) => sign.charCodeAt(0))]));
      await video.play();
      await new Promise((resolve) => video.addEventListener('ended', resolve));
      const context = new OffscreenCanvas(video.videoWidth, video.videoHeight).getContext('2d')!;
      context.drawImage(video, 0, 0);
      const { data } = context.getImageData(0, 0, video.videoWidth, video.videoHeight);
      return data.filter((blue, i) => i % 4 === 2 && blue > data[i - 2] + 70).length;
    }, bytes.toString('base64'));
    expect(bluePixels).toBeGreaterThan(50);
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
    const bar = table.locator('rect');
    const [fromPx, widthPx] = await Promise.all(
      ['x', 'width'].map(async (side) => Number(await bar.getAttribute(side))),
    );
    const wholePx = Number(await table.locator('[stroke-dasharray] line').getAttribute('x1')) - fromPx;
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
    expect(await replay.innerText('header')).toMatch(/Held to its observations and actions\s+no/);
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
