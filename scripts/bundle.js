// Copies the built package, with the libraries that it runs on, to a folder: the simulator of the Python wheel.
// The package's own code stays as it is, so that its hash is that of the npm package.
import { cpSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { bundledFolders, LEGAL_FILE, thirdPartyLicenses } from './licenses.js';

const [out] = process.argv.slice(2);
if (!out) throw new Error('Name the folder to fill: node scripts/bundle.js FOLDER');

const read = (file) => JSON.parse(readFileSync(file, 'utf8'));
/** Types, sources, source maps and manuals. */
const NEVER_RUN = /\.([cm]?ts|map|md|tsbuildinfo)$/;

function copy(source, skips) {
  const wanted = (path) => {
    if (skips(path.replaceAll('\\', '/'))) return false;
    return statSync(path).isDirectory() || LEGAL_FILE.test(basename(path)) || !NEVER_RUN.test(path);
  };
  cpSync(source, join(out, source), { recursive: true, dereference: true, filter: wanted });
}

const { files } = read('package.json');
const excluded = files.filter((entry) => entry.startsWith('!')).map((entry) => entry.slice(1));
// The entries for manuals may be patterns, and none of them would be copied.
const included = files.filter((entry) => !entry.startsWith('!') && !NEVER_RUN.test(entry));
for (const entry of ['package.json', 'LICENSE', ...included]) {
  copy(entry, (path) => excluded.includes(path));
}

/** Builds for browsers, and examples, which are most of these libraries' size. */
const BULK = [
  /^node_modules\/three\/(src|examples|build\/three\.(webgpu|tsl).*)$/,
  /^node_modules\/@tensorflow\/[^/]+\/dist\/(?!.*\.(node\.js|wasm)$)/,
];

const folders = bundledFolders(read('package-lock.json'));
for (const folder of folders) {
  // A package within a package has an entry of its own.
  copy(folder, (path) => path === `${folder}/node_modules` || BULK.some((bulk) => bulk.test(path)));
}

// Parts of AssemblyScript's standard library are compiled into the kernels.
writeFileSync(join(out, 'THIRD_PARTY_LICENSES.txt'), thirdPartyLicenses([...folders, 'node_modules/assemblyscript']));
