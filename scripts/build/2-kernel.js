// Compiles the AssemblyScript ray kernel, unless it is newer than its sources.
import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';

const KERNEL = 'src/geometry/kernel';
const OUTPUT = 'dist/ray-kernel.wasm';

async function compile() {
  const { default: asc } = await import('assemblyscript/asc');
  const { default: binaryen } = await import('assemblyscript/binaryen');
  let binary;
  const { error } = await asc.main(
    [
      [`${KERNEL}/index.ts`, '--outFile', OUTPUT, '-O3', '--runtime', 'stub', '--noAssert'],
      ['--disableWarning', '112'], // It is about v128 in exports, and none leaves the module.
      ['--enable', 'simd,threads', '--importMemory', '--noExportMemory', '--sharedMemory', '--maximumMemory', '32768'],
    ].flat(),
    { stderr: process.stderr, writeFile: (_name, contents) => void (binary = contents) },
  );
  if (error) throw error;

  // Inline everything. `@inline` would do it, but a decorated function is not TypeScript to ESLint and Prettier.
  const module = binaryen.readBinary(binary);
  const { SIMD128, Atomics, NontrappingFPToInt, SignExt, MutableGlobals } = binaryen.Features;
  module.setFeatures(SIMD128 | Atomics | NontrappingFPToInt | SignExt | MutableGlobals);
  binaryen.setAlwaysInlineMaxSize(100_000);
  module.optimize();
  mkdirSync('dist', { recursive: true });
  writeFileSync(OUTPUT, module.emitBinary());
}

const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const sources = [
  new URL(import.meta.url),
  'src/geometry/layout.ts',
  ...readdirSync(KERNEL).map((name) => `${KERNEL}/${name}`),
];
if (sources.some((source) => changedMs(source) >= changedMs(OUTPUT))) await compile();
