// Remakes the pictures of the replay in docs/images. Run `npm run build` first.
import { fileURLToPath } from 'node:url';
import gifenc from 'gifenc';
import { PNG } from 'pngjs';
import { writeAtomically } from '../dist/files/write.js';
import { spellsOf } from '../dist/viewer/browser/replay/activity.js';
import { readRecording } from '../dist/viewer/index.js';
import { withReplay } from './support/replay.js';

const FRAMES = 75;
const FRAME_MS = 120;
const HOLD_MS = 1500;
const COLORS = 127;

const imagePath = (name) => fileURLToPath(new URL(`../docs/images/${name}`, import.meta.url));

async function showFrame(page, frame) {
  const slider = page.getByLabel('Time', { exact: true });
  await slider.fill(String(frame));
  await slider.blur();
}

/** The whole page, late in the longest idle spell, with that drone's map and a missed point. */
async function saveStill({ page, recordingPath }) {
  const recording = readRecording(recordingPath);
  const spells = recording.drones.flatMap((drone) =>
    spellsOf(drone, recording.frameS).map((spell) => ({ ...spell, drone })),
  );
  const { from, to, drone } = spells.reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a));
  await showFrame(page, Math.round(from + 0.8 * (to - from)));
  await page.getByLabel(`Map of ${drone.name}`).click();
  await page.getByText('Next missed').click();
  await page.screenshot({ path: imagePath('replay.png') });
}

/** A pixel that is as in the frame before is left transparent, which keeps the file small. */
async function saveAnimation({ page, recordingPath }) {
  const last = readRecording(recordingPath).q.length - 1;
  const pictures = [];
  for (let i = 0; i <= FRAMES; i++) {
    await showFrame(page, Math.round((i * last) / FRAMES));
    pictures.push(PNG.sync.read(await page.screenshot()));
  }
  const samples = Buffer.concat([0, FRAMES >> 1, FRAMES].map((i) => pictures[i].data));
  const colors = gifenc.quantize(new Uint8Array(samples), COLORS);
  const gif = gifenc.GIFEncoder();
  let before;
  pictures.forEach(({ data, width, height }, i) => {
    const indices = gifenc.applyPalette(new Uint8Array(data), colors);
    const changed = indices.map((index, pixel) => (index === before?.[pixel] ? colors.length : index));
    const palette = i === 0 ? [...colors, [0, 0, 0]] : undefined;
    const delay = i === FRAMES ? HOLD_MS : FRAME_MS;
    gif.writeFrame(changed, width, height, {
      palette,
      delay,
      transparent: i > 0,
      transparentIndex: colors.length,
      dispose: 1,
    });
    before = indices;
  });
  gif.finish();
  writeAtomically(imagePath('team.gif'), gif.bytes());
}

await withReplay(['--task', 'team-v2', '--policy', 'reactive'], { width: 1280, height: 780 }, saveStill);
// The first seed whose Q is within a tenth of the policy's mean, so that the picture shows a usual mission.
await withReplay(
  ['--task', 'team-v2', '--policy', 'mappo-voxels', '--seed', '1'],
  { width: 1000, height: 600 },
  saveAnimation,
);
