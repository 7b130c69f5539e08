import type { Page } from 'playwright-core';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/core/package.js';
import { UNKNOWN } from '../../viewer/browser/replay/colors.js';
import { readRecording, replayPage } from '../../viewer/index.js';
import { describeInBrowser } from '../support/browser.js';
import { expectNamesAsText, overflowPx, PATIENCE, PHONE_PX, rounded, saved } from '../support/pages.js';
import { MARKUP, recordWall } from '../support/recording.js';

const numberIn = async (page: Page, selector: string) => Number((await page.textContent(selector))!.replace(',', ''));

/** What the canvas shows: how many of its pixels are a delivered blue, a captured orange, an unseen pink, or the structure's grey. */
async function look(page: Page) {
  const { data } = PNG.sync.read(await page.screenshot({ clip: (await page.locator('canvas').boundingBox())! }));
  const seen = { blue: 0, orange: 0, pink: 0, faintPink: 0, grey: 0, violet: 0 };
  for (let i = 0; i < data.length; i += 4) {
    const [red, green, blue] = [data[i], data[i + 1], data[i + 2]];
    if (blue > 190 && blue > red + 100 && blue > green) seen.blue++;
    if (red > 170 && red > green + 50 && green > blue + 60) seen.orange++;
    if (red > 240 && green < 110 && blue > 160) seen.pink++;
    if (red > 90 && red < 160 && red > green + 30 && blue > green + 20) seen.faintPink++;
    if (red > 45 && red < 100 && blue > red + 10 && blue < red + 35) seen.grey++;
    if (red > green + 4 && red < 110 && blue > red + 25) seen.violet++;
  }
  return seen;
}

describeInBrowser('the replay', (open) => {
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
    expect(await page.innerText('.fleet')).toContain('No station link');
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

    await page.getByLabel('Unknown space').uncheck();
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

  test('the replay tells why a drone stands still and what became of a point, and looks through a camera', async () => {
    const intent = { goal: [-4, 8, 3], heldBy: 'unknown space' };
    const told = recordWall(undefined, undefined, new Map([['scout', { act: () => ({}), intent }]])).recording;
    const page = await open(replayPage({ ...told, error: `threw ${MARKUP}` }), 1100);
    const text = (selector: string) => expect.poll(() => page.innerText(selector), PATIENCE);
    await text('[role=alert]').toMatch(/This mission failed[^]*threw <\/script><b>/);
    await text('.fleet').toContain('Idle, held back by unknown space');
    expect(await page.locator(`.timeline rect[fill="${UNKNOWN}"]`).count()).toBeGreaterThan(0);
    expect(await page.locator('.leaders line').count()).toBe(await page.locator('.label:visible').count());

    await page.getByLabel('Time', { exact: true }).fill('70');
    const before = await look(page);
    await page.getByLabel('Map of rear').click();
    await text('.fleet').toContain('position (10.0, 0.0, 4.0) m');
    expect((await look(page)).violet).toBeGreaterThan(before.violet + 2000);
    await page.getByLabel('Map of rear').click();

    const { frames, points } = told.drones[1].captures;
    await page.getByLabel('Time', { exact: true }).fill(String(frames[0]));
    await page.getByLabel('Camera of rear').click();
    await text('#scoring').toContain(
      `rear raised its score for ${frames.filter((frame) => frame === frames[0]).length} point`,
    );
    await page.getByLabel('Point', { exact: true }).fill(String(points[0]));
    await text('#point').toMatch(/Score 0.00[^]*by rear[^]*undelivered/);
    // The line from a point's label ends on it. It lies in the image, and a click there picks it.
    const [image, line] = await Promise.all(
      ['.image', '.leaders line[stroke="rgb(223, 230, 242)"]'].map((part) =>
        page.locator(part).evaluate((node) => node.getBoundingClientRect()),
      ),
    );
    const margins = [line.x - image.left, image.right - line.x, line.bottom - image.top, image.bottom - line.bottom];
    expect(Math.min(...margins)).toBeGreaterThan(-2);
    await page.getByLabel('Point', { exact: true }).fill('');
    await text('#point').toContain('Click a point');
    await page.mouse.click(line.x, line.bottom);
    await expect.poll(() => page.getByLabel('Point', { exact: true }).inputValue(), PATIENCE).toBe(String(points[0]));

    await page.getByLabel('Speed').selectOption('0.25');
    await page.getByLabel('Follow scout').click();
    await page.keyboard.press('Space');
    await text('.play').toBe('Pause');
    expect(await page.getByLabel('Follow scout').getAttribute('aria-pressed')).toBe('true');
  });

  test('a recording without commands, intents or unknown space opens, and claims none', async () => {
    const page = await open(
      replayPage(readRecording(packagePath('test', 'fixtures', 'formats', 'recording-v1.json.gz'))),
    );
    await page.getByLabel('Map of scout').click();
    await page.getByLabel('Time', { exact: true }).fill('0');
    await page.getByText('Next missed').click();
    await page.getByText('does not hold what it takes to say why').waitFor();
    expect(await page.innerText('.fleet')).toContain('Idle so far');
    expect(await page.innerText('body')).not.toMatch(/NaN|undefined|Command|held back|failed/);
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
});
