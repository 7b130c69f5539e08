// The licences of the libraries that are passed on with the simulator.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The names of files that must go wherever their package goes. */
export const LEGAL_FILE = /(^|[^a-z])(licen[cs]es?|copying)([^a-z]|$)|notices?(\.|$)/i;

const CODE = /\.([cm]?[jt]s|json|map)$/;
const LICENSE_FILE = /licen[cs]e|copying/i;
const COPYRIGHT = /\bCopyright (\(c\) |© )?\d{4}\b.*/g;
/** For packages that name no holder, those in the headers of their source code. */
const HOLDERS = {
  'laz-perf': ['Copyright (c) 2007-2014, Martin Isenburg, rapidlasso', 'Copyright (c) 2014, Uday Verma, Hobu, Inc.'],
};
/** Emscripten puts these into all that it builds. */
const EMSCRIPTEN = [
  ["Emscripten's runtime", 'MIT', '2010-2014 Emscripten authors'],
  ['musl', 'MIT', '2005-2020 Rich Felker, et al.'],
];
/** Libraries in a package's WebAssembly, which its own licence leaves out: each one's name, licence text and holders. */
const COMPILED_IN = {
  cephes: EMSCRIPTEN,
  draco3dgltf: EMSCRIPTEN,
  'laz-perf': EMSCRIPTEN,
  '@tensorflow/tfjs-backend-wasm': [
    ...EMSCRIPTEN,
    // Its text is BSD-3-Clause, with Facebook named in the third clause.
    ['XNNPACK', 'XNNPACK', 'Facebook, Inc. and its affiliates', '2018 Marat Dukhan', '2019-2020 Google LLC'],
    [
      'pthreadpool',
      'BSD-2-Clause',
      '2015-2017 Georgia Institute of Technology',
      '2017 Facebook Inc.',
      '2019 Google LLC',
    ],
    [
      'cpuinfo and clog',
      'BSD-2-Clause',
      '2010-2012, 2018 Marat Dukhan',
      '2012-2017 Georgia Institute of Technology',
      '2017-2018 Facebook Inc.',
      '2019 Google LLC',
    ],
    ['FP16', 'MIT', '2017 Georgia Institute of Technology', '2017 Facebook Inc.', '2019 Google LLC'],
    ['FXdiv', 'MIT', '2016-2017 Marat Dukhan', '2017 Facebook Inc.'],
    ['psimd', 'MIT', '2014-2017 Georgia Institute of Technology', '2017 Facebook Inc.', '2019 Google LLC'],
  ],
};

/** The folders of the libraries that the package runs on. Optional ones hold native code, and their users run without. */
export function bundledFolders(lock) {
  return Object.entries(lock.packages)
    .filter(([folder, { dev, optional, devOptional }]) => folder !== '' && !dev && !optional && !devOptional)
    .map(([folder]) => folder);
}

function standardText(id, name) {
  const texts = new URL('./licenses/', import.meta.url);
  if (readdirSync(texts).includes(`${id}.txt`)) return readFileSync(new URL(`${id}.txt`, texts), 'utf8');
  throw new Error(`${name} has no licence file, and scripts/licenses has no text of its licence, "${id}".`);
}

/** A package's licence and notices. Some have only the licence's name, and a copyright line in their README or code. */
export function licenseOf(folder) {
  const read = (file) => readFileSync(join(folder, file), 'utf8');
  const { name, version, license, author, main } = JSON.parse(read('package.json'));
  const files = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && !CODE.test(entry.name))
    .map((entry) => entry.name)
    .sort();
  const legal = files.filter((file) => LEGAL_FILE.test(file));
  const parts = legal.map(read);
  if (!legal.some((file) => LICENSE_FILE.test(file))) {
    const texts = String(license)
      .split(' AND ')
      .map((id) => standardText(id, name));
    const sources = [...files.filter((file) => /^readme/i.test(file)), ...(CODE.test(main) ? [main] : [])];
    const lines = HOLDERS[name] ?? [...new Set(sources.flatMap((file) => read(file).match(COPYRIGHT) ?? []))];
    if (lines.length === 0 && !author) throw new Error(`${name} names no holder of its copyright.`);
    parts.push(lines.join('\n') || `Copyright (c) ${author.name ?? author}`, ...texts);
  }
  for (const [library, text, ...holders] of COMPILED_IN[name] ?? []) {
    const lines = holders.map((holder) => `Copyright (c) ${holder}`);
    parts.push(`Compiled into it: ${library}`, lines.join('\n'), standardText(text, library));
  }
  return [`${name} ${version} (${license})`, ...parts.map((part) => part.trim())].join('\n\n');
}

/** One text with the licences of all these packages. */
export function thirdPartyLicenses(folders) {
  return `${folders.map(licenseOf).join(`\n\n${'='.repeat(80)}\n\n`)}\n`;
}
