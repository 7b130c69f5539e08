import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { launchChromium } from './chromium.js';

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const cli = (...args) => JSON.parse(execFileSync(process.execPath, [CLI, ...args, '--json'], { encoding: 'utf8' }));

/** Flies a mission with these flags of `run`, and hands `use` the result and the replay, open in Chromium. */
export async function withReplay(flags, viewport, use) {
  const folder = mkdtempSync(join(tmpdir(), 'caric-replay-'));
  const browser = await launchChromium();
  try {
    const recordingPath = join(folder, 'flight.json.gz');
    const result = cli('run', ...flags, '--record', recordingPath);
    const { out, bytes } = cli('view', recordingPath);
    const page = await browser.newPage({ viewport });
    await page.goto(pathToFileURL(out).href);
    await page.locator('.chart svg').first().waitFor();
    await use({ page, result, recordingPath, bytes });
  } finally {
    await browser.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
