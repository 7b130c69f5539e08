// Compares the built package's types and the command's flags with the reports in api/. With --update it rewrites them.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { Command } from 'commander';
import ts from 'typescript';

const KEPT = 'api';
const FRESH = join('.cache', 'api');

/** One module with a namespace for each entry of the package, so that a type that several use is reported once. */
function writeEntryPoint() {
  const lines = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
    .filter(([, file]) => file.endsWith('.js'))
    .map(([path, file]) => [`caric_gym${path.slice(1).replace('/', '_')}`, file])
    .map(([name, file]) => `import * as ${name} from '../../${file}';\nexport { ${name} };\n`);
  const path = resolve(FRESH, 'entries.d.ts');
  writeFileSync(path, lines.join(''));
  return path;
}

/** The compiler orders the members of an inferred type as it met them, which an incremental build changes. */
function inFixedOrder(code) {
  const source = ts.createSourceFile('api.d.ts', code, ts.ScriptTarget.Latest);
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const textOf = (node) => printer.printNode(ts.EmitHint.Unspecified, node, source);
  const sorted = (nodes) => nodes.toSorted((a, b) => textOf(a).localeCompare(textOf(b), 'en'));
  function visit(parent) {
    const node = ts.visitEachChild(parent, visit, undefined);
    if (ts.isTypeLiteralNode(node)) return ts.factory.createTypeLiteralNode(sorted(node.members));
    return ts.isUnionTypeNode(node) ? ts.factory.createUnionTypeNode(sorted(node.types)) : node;
  }
  return printer.printFile(visit(source));
}

function reportTypes() {
  const entryPoint = writeEntryPoint();
  const compilerOptions = { target: 'ES2023', module: 'NodeNext', types: ['node'], strict: true, skipLibCheck: true };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: entryPoint,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [entryPoint] } },
      // A type that an export refers to is as much a promise as the export is.
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: 'raw',
        reportFolder: resolve(FRESH),
        reportTempFolder: resolve(FRESH),
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  });
  const messageCallback = (message) => void (message.handled = message.logLevel !== 'error');
  if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded)
    throw new Error('The types have errors.');
  const [, code] = /```ts\n(.*)```/s.exec(readFileSync(join(FRESH, 'raw.api.md'), 'utf8'));
  return inFixedOrder(code);
}

function usageOf(command, prefix) {
  const shown = (value) => (value === undefined ? '' : ` = ${JSON.stringify(value)}`);
  const operands = command.registeredArguments.map((each) => (each.required ? `<${each.name()}>` : `[${each.name()}]`));
  const flags = command.options.map(
    ({ flags, mandatory, argChoices, defaultValue, defaultValueDescription }) =>
      `  ${flags}${mandatory ? ' required' : ''}${argChoices ? ` {${argChoices}}` : ''}` +
      shown(defaultValueDescription ?? defaultValue),
  );
  const name = `${prefix} ${command.name()}`;
  return [[name, ...operands].join(' '), ...flags, ...command.commands.flatMap((inner) => usageOf(inner, name))];
}

async function reportFlags() {
  const program = new Command();
  const commands = new URL('../dist/cli/commands/', import.meta.url);
  for (const file of readdirSync(commands).sort()) {
    if (file.endsWith('.js')) (await import(new URL(file, commands).href)).register(program);
  }
  return `${program.commands.flatMap((command) => usageOf(command, 'caric-gym')).join('\n')}\n`;
}

const { update } = parseArgs({ options: { update: { type: 'boolean' } } }).values;
mkdirSync(FRESH, { recursive: true });
for (const [file, report] of Object.entries({ 'exports.txt': reportTypes(), 'flags.txt': await reportFlags() })) {
  const [kept, fresh] = [join(KEPT, file), join(FRESH, file)];
  writeFileSync(update ? kept : fresh, report);
  if (readFileSync(kept, 'utf8') === report) continue;
  console.error(`${fresh} differs from ${kept}. If the change breaks no user's program, run \`npm run api\`.`);
  spawnSync('git', ['--no-pager', 'diff', '--no-index', kept, fresh], { stdio: 'inherit' });
  process.exitCode = 1;
}
