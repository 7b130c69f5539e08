import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];

/** The browser named by CARIC_GYM_CHROMIUM, or else the first one on PATH. */
export const chromiumPath =
  process.env.CARIC_GYM_CHROMIUM ||
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

/** Headless, with WebGL drawn in software so that no GPU is needed. */
export async function launchChromium() {
  if (!chromiumPath) throw new Error('No Chromium is on PATH. Install one, or name it in CARIC_GYM_CHROMIUM.');
  const { chromium } = await import('playwright-core');
  return chromium.launch({
    executablePath: chromiumPath,
    args: ['--use-angle=swiftshader-webgl', '--enable-unsafe-swiftshader'],
  });
}
