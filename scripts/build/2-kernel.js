// Compiles the AssemblyScript kernels, but for those that are newer than their sources.
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Larger than any function. */
const ALL = 100_000;
const IMPORTED_MEMORY = ['--importMemory', '--noExportMemory', '--maximumMemory', '32768'];

/** A function is inlined up to `inlinedSize`. `@inline` would do it, but a decorated function is not TypeScript to ESLint and Prettier. */
const KERNELS = [
  {
    folder: 'envs/kernel',
    output: 'dist/simulator-kernel.wasm',
    flags: [...IMPORTED_MEMORY, '--uncheckedBehavior', 'always'],
    inlinedSize: 120,
    reportsFullMemory: true,
  },
  { folder: 'src/geometry/kernel', output: 'dist/ray-kernel.wasm', flags: [...IMPORTED_MEMORY, '--sharedMemory'] },
  { folder: 'src/geometry/tree-kernel', output: 'dist/tree-kernel.wasm' },
  { folder: 'scenarios/sampling/kernel', output: 'dist/grid-kernel.wasm' },
  { folder: 'nn/kernel', output: 'dist/network-kernel.wasm' },
];

/** AssemblyScript's allocator traps when the memory is full. With this change it calls `abort`, which can say why. */
function reportingFullMemory(allocator) {
  const trap = 'unreachable(); // out of memory';
  if (!allocator.includes(trap)) throw new Error(`AssemblyScript's rt/stub no longer has "${trap}".`);
  return allocator.replace(trap, 'throw new Error(E_ALLOCATION_TOO_LARGE);');
}

async function compile({ folder, output, flags = [], inlinedSize = ALL, reportsFullMemory = false }) {
  const { default: asc } = await import('assemblyscript/asc');
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const allocator = asc.libraryFiles['rt/stub'];
  if (reportsFullMemory) asc.libraryFiles['rt/stub'] = reportingFullMemory(allocator);
  let binary;
  const { error } = await asc.main(
    [
      // With `--debug`, functions keep their names for a profiler.
      [`${folder}/index.ts`, '--outFile', output, '--debug', '--runtime', 'stub', '--noAssert'],
      ['--disableWarning', '112'], // It is about v128 in exports, and none goes to JavaScript.
      ['--enable', 'simd,threads', ...flags],
    ].flat(),
    { stderr: process.stderr, writeFile: (_name, contents) => void (binary = contents) },
  );
  asc.libraryFiles['rt/stub'] = allocator;
  if (error) throw error;

  const module = binaryen.readBinary(binary);
  const { SIMD128, Atomics, BulkMemory, BulkMemoryOpt, NontrappingFPToInt, SignExt, MutableGlobals } =
    binaryen.Features;
  module.setFeatures(SIMD128 | Atomics | BulkMemory | BulkMemoryOpt | NontrappingFPToInt | SignExt | MutableGlobals);
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(0);
  binaryen.setDebugInfo(true);
  binaryen.setAlwaysInlineMaxSize(inlinedSize);
  binaryen.setOneCallerInlineMaxSize(inlinedSize);
  module.optimize();
  mkdirSync('dist', { recursive: true });
  writeFileSync(output, module.emitBinary());
}

/** A file, and all that it imports. */
function sourcesOf(file, found = new Set()) {
  if (found.has(file) || !existsSync(file)) return found;
  found.add(file);
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/from '(\.[^']+)'/g)) {
    sourcesOf(`${join(dirname(file), path)}.ts`, found);
  }
  return found;
}

const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
for (const kernel of KERNELS) {
  const sources = [new URL(import.meta.url), ...sourcesOf(`${kernel.folder}/index.ts`)];
  if (sources.some((source) => changedMs(source) >= changedMs(kernel.output))) await compile(kernel);
}
