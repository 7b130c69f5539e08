// Remakes docs/images/replay.png. Run `npm run build` first.
import { fileURLToPath } from 'node:url';
import { withReplay } from './support/replay.js';

/** Early enough for some points to be unseen, and some captured but not yet delivered. */
const SHOWN_FRAME = 880;

await withReplay('mbs', { width: 1280, height: 760 }, async ({ page }) => {
  const scrubber = page.getByLabel('Time', { exact: true });
  await scrubber.fill(String(SHOWN_FRAME));
  await scrubber.blur();
  await page.screenshot({ path: fileURLToPath(new URL('../docs/images/replay.png', import.meta.url)) });
});
