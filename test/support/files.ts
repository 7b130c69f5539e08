import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BoxGeometry } from 'three';
import { expect } from 'vitest';
import { InputError } from '../../src/core/errors.js';
import { tempDir } from './cli.js';

/** Returns a function that writes a file into one temporary folder, and gives its path. */
export function fileMaker() {
  const dir = tempDir();
  const put = (name: string, content: string | Uint8Array) => {
    const path = join(dir, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  };
  return Object.assign(put, { dir });
}

/** The message of the InputError that `work` must throw. */
export async function refusal(work: () => unknown) {
  const error = await Promise.resolve()
    .then(work)
    .then(
      () => 'nothing was thrown',
      (thrown: unknown) => thrown,
    );
  expect(error).toBeInstanceOf(InputError);
  return (error as InputError).message;
}

/** The ways in which people's editors save one and the same text. */
export const SAVED_AS: Record<string, (text: string) => string | Uint8Array> = {
  'UTF-8': (text) => text,
  'UTF-8 with a mark': (text) => `\uFEFF${text}`,
  'UTF-16 with CRLF': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16 big-endian': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'blank lines and trailing spaces': (text) => text.replaceAll('\n', '  \n\n'),
  'no last newline': (text) => text.trimEnd(),
};

/** The twelve triangles of an axis-aligned block. */
export function block(min: number[], max: number[]) {
  const [size, centre] = [max.map((high, i) => high - min[i]), max.map((high, i) => (high + min[i]) / 2)];
  const geometry = new BoxGeometry(...size).translate(centre[0], centre[1], centre[2]).toNonIndexed();
  return [...geometry.getAttribute('position').array];
}

export function chunks<Item>(items: ArrayLike<Item>, size: number) {
  const all = Array.from(items);
  return Array.from({ length: all.length / size }, (_, i) => all.slice(size * i, size * i + size));
}

export function objText(triangles: ArrayLike<number>) {
  const vertices = chunks(triangles, 3).map((vertex) => `v ${vertex.join(' ')}\n`);
  return chunks(vertices, 3)
    .map((corners) => `${corners.join('')}f -3 -2 -1\n`)
    .join('');
}

/** `rows` are lists of [DataView type, value]. */
export function packed(rows: [string, number][][], littleEndian = true) {
  return Buffer.concat(
    rows.flat().map(([type, value]) => {
      const view = new DataView(new ArrayBuffer(Number(/\d+/.exec(type)![0]) / 8));
      view[`set${type}` as 'setFloat32'](0, value, littleEndian);
      return Buffer.from(view.buffer);
    }),
  );
}
