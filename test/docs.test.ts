// The manual's programs run in .ci/checks/examples.sh. Its commands would take hours, so here they are only parsed.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { scenarioSchema } from '../scenarios/schema/scenario.js';
import { packagePath } from '../src/core/package.js';
import { resolveConfig } from '../training/config.js';

const manual = readdirSync(packagePath('docs'), { recursive: true, encoding: 'utf8' });
const folders = [
  'agents',
  'bridges',
  'envs',
  'evaluation',
  'jobs',
  'onboard',
  'scenarios',
  'src',
  'training',
  'viewer',
];
const notes = folders.flatMap((folder) =>
  readdirSync(packagePath(folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('README.md'))
    .map((name) => join(folder, name)),
);
const pages = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  ...manual.filter((name) => name.endsWith('.md')).map((name) => join('docs', name)),
  ...notes,
];
const textOf = (page: string) => readFileSync(packagePath(page), 'utf8').replaceAll('\r\n', '\n');
const captures = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, found]) => found);
const blocksOf = (page: string, language: string) =>
  captures(textOf(page), RegExp(`^\`{3}${language}\n(.*?)^\`{3}`, 'gms'));

/** As GitHub makes them. */
const anchorsOf = (page: string) =>
  captures(textOf(page), /^#+ (.*)/gm).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

async function idleProgram() {
  const program = new Command().exitOverride();
  for (const file of readdirSync(packagePath('cli', 'commands'))) {
    (await import(packagePath('cli', 'commands', file))).register(program);
  }
  const disarm = (command: Command): unknown => command.action(() => {}).commands.map(disarm);
  program.commands.forEach(disarm);
  return program;
}

test('every link leads to a file, and to a heading in it', () => {
  const links = pages.flatMap((page) =>
    captures(textOf(page), /\]\((?!https?:)([^)]+)\)/g).map((link) => [page, link]),
  );
  const broken = links.filter(([page, link]) => {
    const [file, anchor] = link.split('#');
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(packagePath(target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(links.length).toBeGreaterThan(50);
  expect(broken).toEqual([]);
});

test('every command line has the flags and arguments that its command takes', async () => {
  const scripts = pages.flatMap((page) => blocksOf(page, 'sh')).join('');
  const lines = captures(scripts, /^(?:npx )?caric-gym ([^#&\n]*)/gm);
  expect(lines.length).toBeGreaterThan(20);
  for (const line of lines) {
    const words = captures(line, /("[^"]*"|\S+)/g).map((word) => word.replaceAll('"', ''));
    const program = await idleProgram();
    expect(() => program.parse(words, { from: 'user' }), line).not.toThrow();
  }
});

test.each([
  ['scenarios.md', (document: unknown) => scenarioSchema.parse(document)],
  ['training.md', (document: unknown) => resolveConfig(document)],
])('the files shown in %s fit their schema', (page, check) => {
  const files = blocksOf(join('docs', page), 'yaml');
  expect(files).not.toEqual([]);
  for (const file of files) expect(() => check(parse(file)), file).not.toThrow();
});
