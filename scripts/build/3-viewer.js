// Bundles each page's script and styles. A page is passed around as one file, so its script carries the licences of
// the libraries in it.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const PAGES = ['replay', 'report', 'curves'];
const OUT = join('dist', 'viewer', 'bundles');

const { outputFiles, metafile } = await build({
  entryPoints: PAGES.flatMap((page) => [
    { in: `viewer/browser/${page}/main.ts`, out: page },
    { in: `viewer/browser/${page}/style.css`, out: page },
  ]),
  outdir: OUT,
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  legalComments: 'none',
  metafile: true,
  write: false,
});

function licenceOf(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${name} has no licence file to put in the bundle.`);
  return `/*! ${name} ${version}\n\n${readFileSync(join(folder, file), 'utf8').trim().replaceAll('*/', '* /')}\n*/\n`;
}

function licencesIn({ inputs }) {
  const folders = Object.keys(inputs)
    .filter((input) => inputs[input].bytesInOutput > 0)
    .flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  return [...new Set(folders)].sort().map(licenceOf).join('');
}

mkdirSync(OUT, { recursive: true });
for (const [path, output] of Object.entries(metafile.outputs)) {
  const { text } = outputFiles.find((file) => file.path.endsWith(join(path)));
  writeFileSync(path, text + licencesIn(output));
}
