// What a peer that floods, or that never reads, can make a node keep.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { MAX_MESSAGE_BYTES, ReceiveQueue, SubscriberSocket } from '../../../bridges/ros/queues.js';
import { frame, Peer, serve } from '../../../bridges/ros/services.js';
import { Random } from '../../../src/core/random.js';

const framed = (text: string) => Buffer.from(frame(Buffer.from(text)));

function queueOf(size: number) {
  const [texts, oversize] = [[] as string[], [] as number[]];
  const queue = new ReceiveQueue(size, {
    onFrame: (bytes) => texts.push(Buffer.from(bytes).toString('utf8', 4)),
    onOversize: (bytes) => oversize.push(bytes),
  });
  return { queue, texts, oversize };
}

async function socketPair(): Promise<[Socket, Socket]> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const far = connect((server.address() as AddressInfo).port, '127.0.0.1');
  const [near] = await once(server, 'connection');
  server.close();
  onTestFinished(() => [far, near].forEach((socket) => socket.destroy()));
  return [near, far];
}

test.each([3, Infinity])('a queue of %d hands over the newest messages, however the stream is cut', async (size) => {
  const random = new Random(1, 'cuts');
  for (let round = 0; round < 30; round++) {
    const sent = Array.from({ length: 20 }, (_, i) => `${i}`.repeat(Math.floor(random.next() * 5)));
    const stream = Buffer.concat(sent.map(framed));
    const { queue, texts } = queueOf(size);
    for (let at = 0; at < stream.length;)
      queue.add(stream.subarray(at, (at += Math.ceil(random.next() * 3 * (round + 1)))));
    await nextTurn();
    expect(texts).toEqual(sent.slice(-size));
  }
});

test('a message that is too large is skipped, and the next is read', () => {
  const { queue, texts, oversize } = queueOf(Infinity);
  const [length, part] = [Buffer.alloc(4), Buffer.alloc(1 << 16)];
  length.writeUInt32LE(MAX_MESSAGE_BYTES + 1);
  queue.add(Buffer.concat([framed('before'), length]));
  for (let bytes = 0; bytes < MAX_MESSAGE_BYTES; bytes += part.length) queue.add(part);
  queue.add(Buffer.concat([Buffer.of(0), framed('after')]));
  expect([texts, oversize]).toEqual([['before', 'after'], [MAX_MESSAGE_BYTES + 1]]);
});

test('a subscriber that does not read costs one message, and gets the newest when it reads again', async () => {
  const [near, far] = await socketPair();
  const link = new SubscriberSocket(near);
  const padding = 'x'.repeat(1 << 16);
  for (let i = 0; i < 500; i++) await link.write(framed(`${i} ${padding}`));
  expect(near.writableLength).toBeLessThan(2 * padding.length);
  const { queue, texts } = queueOf(Infinity);
  for await (const chunk of far) {
    queue.add(chunk);
    if (texts.at(-1)?.startsWith('499 ')) break;
  }
  expect(texts.slice(0, 2).map((text) => parseInt(text))).toEqual([0, 1]);
  expect(texts.length).toBeLessThan(500);
});

test('a client that calls a service without reading has one answer a turn, until its buffer is full', async () => {
  const [near, far] = await socketPair();
  const response = new Uint8Array(1 << 18);
  let calls = 0;
  const service = { name: 'unicon/Stop' as const, md5sum: '', answer: async () => (calls++, response) };
  serve(new Peer(near), new Map([['persistent', '1']]), service, '/sim').catch(() => undefined);
  far.write(Buffer.concat(new Array(300).fill(framed('stop'))));
  for (let turn = 1; turn <= 300; turn++) {
    await nextTurn();
    expect(calls).toBeLessThanOrEqual(turn + 1);
  }
  expect(calls).toBeGreaterThan(1);
  expect(near.writableLength).toBeLessThan(2 * response.length);
});
