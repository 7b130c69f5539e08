import { isRecord } from '../../envs/spaces/space.js';
import { InputError, messageOf } from '../../src/core/errors.js';
import { tuneHeapForSteps } from '../../src/core/heap.js';
import { decodeFrame, encodeFrame, GREETING, readFrames, type WireFrame } from '../../evaluation/python/frames.js';
import type { LoadOutputTools } from './output.js';
import { EnvSession } from './session.js';

async function answer(
  session: EnvSession,
  frame: WireFrame,
  allocate: (bytes: number) => ArrayBuffer,
): Promise<Buffer> {
  try {
    const request = decodeFrame(frame);
    if (!isRecord(request)) throw new InputError('A request must be an object with a method and an argument.');
    return encodeFrame({ result: await session.call(request.method, request.argument) }, allocate);
  } catch (error) {
    if (error instanceof InputError) return encodeFrame({ error: { kind: 'input', message: error.message } });
    const message = (error instanceof Error && error.stack) || messageOf(error);
    return encodeFrame({ error: { kind: 'failure', message } });
  }
}

/** Sends the greeting, and then answers each request in turn until the input ends. `write` says when it is done with the bytes. */
export async function serve(
  input: AsyncIterable<Buffer>,
  write: (bytes: Buffer, done?: () => void) => void,
  loadTools: LoadOutputTools,
): Promise<void> {
  tuneHeapForSteps();
  const session = new EnvSession(loadTools);
  write(Buffer.from(GREETING));
  // New memory for each answer would cost a batch more than filling it does.
  let memory = new ArrayBuffer(0);
  const allocate = (bytes: number): ArrayBuffer =>
    bytes > memory.byteLength ? (memory = new ArrayBuffer(bytes)) : memory;
  try {
    for await (const frame of readFrames(input)) {
      const bytes = await answer(session, frame, allocate);
      await new Promise<void>((resolve) => write(bytes, resolve));
    }
  } finally {
    await session.close();
  }
}
