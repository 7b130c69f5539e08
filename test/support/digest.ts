import { createHash } from 'node:crypto';

/** A hash of every byte of plain data. Comparing these is far quicker than `toEqual` on large typed arrays. */
export function digest(value: unknown) {
  const hash = createHash('sha1');
  const add = (item: unknown) => {
    if (ArrayBuffer.isView(item)) hash.update(new Uint8Array(item.buffer, item.byteOffset, item.byteLength));
    else if (typeof item === 'object' && item !== null) for (const key in item) add(hash.update(key) && item[key]);
    else hash.update(`${String(item)};`);
  };
  add(value);
  return hash.digest('hex');
}
