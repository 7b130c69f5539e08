// A whole mission, from `run --record` to the page in a browser.
import assert from 'node:assert/strict';
import { withReplay } from './support/replay.js';

const MAX_PAGE_BYTES = 15e6;

await withReplay(
  ['--scenario', 'mbs', '--policy', 'greedy'],
  { width: 900, height: 600 },
  async ({ page, result, bytes }) => {
    assert.ok(result.simSeconds >= 600, `The mission lasted only ${result.simSeconds} s.`);
    assert.equal(await page.locator('.fleet li').count(), 5);
    assert.ok(bytes < MAX_PAGE_BYTES, `The page has ${bytes} bytes.`);
    assert.equal((await page.textContent('#q')).replaceAll(',', ''), result.q.toFixed(1));
    console.log(
      `The replay of five drones over ${result.simSeconds} s has ${bytes} bytes and ends on Q = ${result.q}.`,
    );
  },
);
