import { readFileSync } from 'node:fs';
import type { Locator, Page } from 'playwright-core';
import { expect } from 'vitest';
import { FORMULA, MARKUP } from './recording.js';

export const PHONE_PX = 360;
export const PATIENCE = { timeout: 30_000 };

export const overflowPx = (page: Page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
export const rounded = (value: number) => Number(value.toFixed(1));

/** The name and the bytes of the file that a button saves. */
export async function saved(button: Locator) {
  const [download] = await Promise.all([button.page().waitForEvent('download'), button.click()]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

export async function expectNamesAsText(page: Page) {
  expect(await page.locator('b').count()).toBe(0);
  expect(await page.title()).toContain(MARKUP);
  for (const name of [MARKUP, FORMULA]) expect(await page.innerText('body')).toContain(name);
}
