// `npm run bench` runs every *.bench.ts here in turn; `npm run bench -- rays env` runs those named.
import { readdirSync } from 'node:fs';

const SUFFIX = '.bench.js';
const all = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length))
  .sort();
const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !all.includes(name));
if (unknown.length > 0) {
  console.error(`No benchmark is called ${unknown.join(', ')}. There are: ${all.join(', ')}.`);
  process.exit(2);
}
for (const name of asked.length > 0 ? asked : all) {
  console.log(`\n## ${name}\n`);
  const { run } = (await import(`./${name}${SUFFIX}`)) as { run(): Promise<void> | void };
  await run();
}
