import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { bundledFolders, licenseOf } from '../../scripts/licenses.js';
import { packagePath } from '../../src/core/package.js';

const lock = JSON.parse(readFileSync(packagePath('package-lock.json'), 'utf8'));
const folders = bundledFolders(lock);
const APACHE = 'TERMS AND CONDITIONS FOR USE, REPRODUCTION, AND DISTRIBUTION';
const MIT = 'Permission is hereby granted';

function packageWith(manifest, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'caric-licenses-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const all = { 'package.json': JSON.stringify({ name: 'a', version: '1.0.0', ...manifest }), ...files };
  for (const [name, text] of Object.entries(all)) writeFileSync(join(folder, name), text);
  return folder;
}

test('every library in the wheel comes with the text of its licence', () => {
  for (const folder of folders) {
    const text = licenseOf(packagePath(folder));
    expect(text, folder).toMatch(/warrant/i);
    if (lock.packages[folder].license.includes('Apache-2.0')) expect(text, folder).toContain(APACHE);
  }
  const layers = licenseOf(packagePath('node_modules/@tensorflow/tfjs-layers'));
  for (const words of [APACHE, MIT, 'Google LLC']) expect(layers).toContain(words);
  expect(licenseOf(packagePath('node_modules/seedrandom'))).toContain('Copyright 2019 David Bau');
});

test("the libraries that are compiled into tfjs's wasm back end have their notices", () => {
  const text = licenseOf(packagePath('node_modules/@tensorflow/tfjs-backend-wasm'));
  for (const library of ['XNNPACK', 'pthreadpool', 'cpuinfo', 'FP16', 'FXdiv', 'psimd'])
    expect(text).toContain(library);
  for (const words of [APACHE, MIT, 'Neither the name Facebook']) expect(text).toContain(words);
});

test.each(['@tensorflow/tfjs-backend-wasm', 'cephes', 'draco3dgltf', 'laz-perf'])(
  "%s has the notices of Emscripten's runtime",
  (name) => expect(licenseOf(packagePath('node_modules', name))).toMatch(/Emscripten authors[^]*Rich Felker/),
);

test("the wheel's metadata names the licence of every library in it", () => {
  const [, declared] = /^license = "(.*)"/m.exec(readFileSync(packagePath('python', 'pyproject.toml'), 'utf8'));
  const used = folders.flatMap((folder) => lock.packages[folder].license.split(' AND '));
  expect(new Set(declared.split(' AND '))).toEqual(new Set(used));
});

test('a notice goes with its licence, and does not stand for it', () => {
  const text = licenseOf(packageWith({ license: 'Apache-2.0', author: 'A' }, { 'NOTICE.md': 'Made with B.' }));
  for (const words of ['Made with B.', 'Copyright (c) A', APACHE]) expect(text).toContain(words);
});

test('a library whose terms are unknown stops the build', () => {
  expect(() => licenseOf(packageWith({ license: 'MPL-2.0', author: 'A' }))).toThrow('no text of its licence');
  expect(() => licenseOf(packageWith({ author: 'A' }))).toThrow('no text of its licence');
  expect(() => licenseOf(packageWith({ license: 'MIT' }))).toThrow('no holder');
});
