import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { chromiumPath, launchChromium } from '../../scripts/support/chromium.js';
import { tempDir } from './cli.js';
import { describeWith } from './shared.js';

/** Opens a page from a file. The test then fails on any console message, uncaught error or request. */
async function open(browser: Browser, html: string, width = 900, prepare = () => {}) {
  const path = join(tempDir(), 'page.html');
  writeFileSync(path, html);
  const page = await browser.newPage({ viewport: { width, height: 600 } });
  const complaints: string[] = [];
  page.on('console', (message) => {
    // The software renderer remarks on the screenshots that the test itself takes.
    if (!message.text().includes('GPU stall due to ReadPixels')) complaints.push(message.text());
  });
  page.on('pageerror', (error) => complaints.push(String(error)));
  page.on(
    'request',
    (request) => request.isNavigationRequest() || request.url().startsWith('blob:') || complaints.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(complaints).toEqual([]);
  });
  await page.addInitScript(prepare);
  await page.goto(pathToFileURL(path).href);
  await page.locator('.chart svg').first().waitFor();
  return page;
}

type Open = (html: string, width?: number, prepare?: () => void) => ReturnType<typeof open>;

export function describeInBrowser(name: string, suite: (open: Open) => void) {
  describeWith('Chromium, on PATH or in CARIC_GYM_CHROMIUM', chromiumPath !== undefined, name, () => {
    let browser: Browser;
    beforeAll(async () => {
      browser = await launchChromium();
    });
    afterAll(() => browser.close());
    suite((...given) => open(browser, ...given));
  });
}
