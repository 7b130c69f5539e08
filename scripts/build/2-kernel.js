// Compiles the AssemblyScript kernels, but for those that are newer than their sources.
import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';

const KERNELS = [
  {
    folder: 'src/geometry/kernel',
    imports: ['src/geometry/layout.ts'],
    output: 'dist/ray-kernel.wasm',
    flags: ['--importMemory', '--noExportMemory', '--sharedMemory', '--maximumMemory', '32768'],
  },
  { folder: 'src/geometry/tree-kernel', imports: [], output: 'dist/tree-kernel.wasm', flags: [] },
  {
    folder: 'scenarios/sampling/kernel',
    imports: ['scenarios/sampling/cell-states.ts'],
    output: 'dist/grid-kernel.wasm',
    flags: [],
  },
  { folder: 'onboard/map/kernel', imports: ['onboard/map/cell-words.ts'], output: 'dist/map-kernel.wasm', flags: [] },
  { folder: 'nn/kernel', imports: [], output: 'dist/network-kernel.wasm', flags: [] },
];

async function compile({ folder, output, flags }) {
  const { default: asc } = await import('assemblyscript/asc');
  const { default: binaryen } = await import('assemblyscript/binaryen');
  let binary;
  const { error } = await asc.main(
    [
      [`${folder}/index.ts`, '--outFile', output, '-O3', '--runtime', 'stub', '--noAssert'],
      ['--disableWarning', '112'], // It is about v128 in exports, and none leaves the module.
      ['--enable', 'simd,threads', ...flags],
    ].flat(),
    { stderr: process.stderr, writeFile: (_name, contents) => void (binary = contents) },
  );
  if (error) throw error;

  // Inline everything. `@inline` would do it, but a decorated function is not TypeScript to ESLint and Prettier.
  const module = binaryen.readBinary(binary);
  const { SIMD128, Atomics, BulkMemory, BulkMemoryOpt, NontrappingFPToInt, SignExt, MutableGlobals } =
    binaryen.Features;
  module.setFeatures(SIMD128 | Atomics | BulkMemory | BulkMemoryOpt | NontrappingFPToInt | SignExt | MutableGlobals);
  binaryen.setAlwaysInlineMaxSize(100_000);
  module.optimize();
  mkdirSync('dist', { recursive: true });
  writeFileSync(output, module.emitBinary());
}

const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
for (const kernel of KERNELS) {
  const { folder, imports, output } = kernel;
  const sources = [new URL(import.meta.url), ...imports, ...readdirSync(folder).map((name) => `${folder}/${name}`)];
  if (sources.some((source) => changedMs(source) >= changedMs(output))) await compile(kernel);
}
