// Compiles and runs examples/ and every `ts` block of the manual, against the built package and in one process.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tsc } from './support/tsc.js';

// Inside the checkout, so that 'caric-gym' resolves through its own package.json.
const folder = resolve('.cache', 'examples');
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
cpSync('examples', folder, { recursive: true });

const pages = ['.', 'docs'].flatMap((root) =>
  readdirSync(root, { recursive: root === 'docs' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(root, name)),
);
for (const page of pages) {
  const text = readFileSync(page, 'utf8');
  for (const { 1: code, index } of text.matchAll(/^ *```(?:ts|typescript)\n(.*?)^ *```/gms)) {
    // With the lines before the block left blank, an error gives the line in the page.
    const blankLines = text.slice(0, index).split('\n').length;
    writeFileSync(join(folder, `${page.replace(/[\\/]/g, '-')}-${blankLines}.ts`), '\n'.repeat(blankLines) + code);
  }
}

const programs = readdirSync(folder).filter((name) => name.endsWith('.ts'));
const config = {
  extends: '../../examples/tsconfig.json',
  compilerOptions: { noEmit: false, outDir: 'built', rootDir: '../..' },
  include: [],
  files: [...programs, '../../test/envs/types.check.ts'],
};
writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
tsc('--project', folder);

process.chdir(folder);
for (const program of programs) {
  console.log(`> ${program}`);
  await import(pathToFileURL(join(folder, 'built', '.cache', 'examples', program.replace(/ts$/, 'js'))).href);
}
