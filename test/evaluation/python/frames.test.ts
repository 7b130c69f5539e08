import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeFrame, encodeFrame, Joined, readFrames } from '../../../evaluation/python/frames.js';

async function decodeAll(chunks: Buffer[]) {
  const messages = [];
  for await (const frame of readFrames(Readable.from(chunks))) messages.push(decodeFrame(frame));
  return messages;
}

describe('frames', () => {
  it('carry any messages, however the stream is cut (seed 1)', async () => {
    const array = fc.oneof(fc.float32Array(), fc.float64Array(), fc.int32Array(), fc.uint8Array());
    const message = fc.record({ text: fc.string({ unit: 'grapheme' }), arrays: fc.array(array, { maxLength: 4 }) });
    await fc.assert(
      fc.asyncProperty(fc.array(message, { maxLength: 4 }), fc.integer({ min: 1, max: 600 }), async (sent, size) => {
        const bytes = Buffer.concat(sent.map((message) => encodeFrame(message)));
        const chunks = [];
        for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
        expect(await decodeAll(chunks)).toEqual(sent);
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  it('have the documented bytes, for a Buffer and for a view of shared memory too', () => {
    const shared = new Int32Array(new SharedArrayBuffer(12), 4, 1).fill(-2);
    const json = '[{"$array":["uint8",0,2]},{"$array":["int32",8,1]}]';
    expect([...encodeFrame([Buffer.from([1, 2]), shared])]).toEqual([
      ...[json.length, 0, 0, 0, 16, 0, 0, 0],
      ...Buffer.from(json),
      ...[1, 2, 0, 0, 0, 0, 0, 0, 254, 255, 255, 255, 0, 0, 0, 0],
    ]);
  });

  it.each(['{', '{"$array":["float32",0,3]}', '{"$array":["int64",0,1]}', '{"$array":["uint8",1,1]}'])(
    'refuse %s',
    (json) => expect(() => decodeFrame({ json, body: new ArrayBuffer(8) })).toThrow(/The frame is damaged/),
  );
});

it('joined arrays come as one table, in memory that earlier frames have used', async () => {
  const memory = new Uint8Array(1024).fill(255).buffer;
  const long = Float32Array.from({ length: 80 }, (_, i) => i);
  const bytes = encodeFrame({ table: new Joined([Uint8Array.of(7, 9), long], 2) }, () => memory);
  const { value } = await readFrames(Readable.from([bytes])).next();
  expect(decodeFrame(value)).toEqual({ table: Float32Array.of(7, ...long.slice(0, 40), 9, ...long.slice(40)) });
});
