// Remakes docs/images/replay.png. Run `npm run build` first.
import { fileURLToPath } from 'node:url';
import { capturedOverTime } from '../dist/viewer/browser/replay/timeline.js';
import { readRecording } from '../dist/viewer/index.js';
import { withReplay } from './support/replay.js';

// Scores wait for delivery on the side away from the station, so the picture is taken from there, when most do.
const KEYS = [...Array(20).fill('ArrowRight'), '-'];

await withReplay('mbs', { width: 1280, height: 780 }, async ({ page, recordingPath }) => {
  const recording = readRecording(recordingPath);
  const waiting = capturedOverTime(recording).map((captured, frame) => captured - recording.q[frame]);
  await page.getByLabel('Time', { exact: true }).fill(String(waiting.indexOf(Math.max(...waiting))));
  const canvas = page.locator('canvas');
  for (const key of KEYS) await canvas.press(key);
  await page.mouse.move(500, 300);
  await page.mouse.down({ button: 'right' });
  await page.mouse.move(510, 235);
  await page.mouse.up({ button: 'right' });
  await canvas.blur();
  await page.screenshot({ path: fileURLToPath(new URL('../docs/images/replay.png', import.meta.url)) });
});
