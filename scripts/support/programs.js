// Users' programs, as the examples and the manual have them.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tsc } from './tsc.js';

/** The code blocks of a checkout's pages whose language matches a pattern. `name` tells the page and the line. */
export function manualBlocks(checkout, language) {
  const pages = ['.', 'docs'].flatMap((root) =>
    readdirSync(join(checkout, root), { recursive: root === 'docs' })
      .filter((name) => name.endsWith('.md'))
      .map((name) => join(root, name)),
  );
  return pages.flatMap((page) => {
    const text = readFileSync(join(checkout, page), 'utf8');
    return [...text.matchAll(RegExp(`^ *\`{3}(?:${language})\n(.*?)^ *\`{3}`, 'gms'))].map(({ 1: code, index }) => {
      const line = text.slice(0, index).split('\n').length;
      return { name: `${page.replace(/[\\/]/g, '-')}-${line}`, line, code };
    });
  });
}

/** An empty folder inside the checkout, so that 'caric-gym' resolves through its own package.json. */
export function scratchFolder(name) {
  const folder = resolve('.cache', name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** Compiles the programs of a scratch folder, and runs them there in this process. `typeChecks` are only compiled. */
export async function compileAndRun(folder, typeChecks) {
  const programs = readdirSync(folder).filter((name) => name.endsWith('.ts'));
  const config = {
    extends: '../../examples/tsconfig.json',
    compilerOptions: { noEmit: false, outDir: 'built', rootDir: '../..' },
    include: [],
    files: [...programs, ...typeChecks.map((path) => resolve(path))],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  tsc('--project', folder);

  const built = join(folder, 'built', relative('.', folder));
  process.chdir(folder);
  for (const program of programs) {
    console.log(`> ${program}`);
    await import(pathToFileURL(join(built, program.replace(/ts$/, 'js'))).href);
  }
}
