// Saves the chart of a study, Q against the varied value, as the report draws it. Run `npm run build` first.
// Usage: node scripts/study-image.js EVALUATION_FOLDER IMAGE.svg|IMAGE.png
import { readFileSync } from 'node:fs';
import { readResults } from '../dist/evaluation/index.js';
import { writeAtomically } from '../dist/files/write.js';
import { reportPage } from '../dist/viewer/index.js';
import { launchChromium } from './support/chromium.js';

const [folder, image = ''] = process.argv.slice(2);
if (!/\.(svg|png)$/.test(image))
  throw new Error('Give an evaluation’s folder, and an image that ends in .svg or .png.');
const results = readResults(folder);
if (!results.summary.conditions) throw new Error(`${folder} holds no study. Make one with eval --vary KEY=A,B.`);

const browser = await launchChromium();
try {
  const page = await browser.newPage({ deviceScaleFactor: 2 });
  await page.setContent(reportPage(results));
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByLabel('Save as SVG: Q against').click(),
  ]);
  const svg = readFileSync(await download.path(), 'utf8');
  await page.setContent(svg);
  writeAtomically(image, image.endsWith('.svg') ? svg : await page.locator('svg').screenshot());
} finally {
  await browser.close();
}
