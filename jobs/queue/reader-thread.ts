// Takes replies off the wire for a coordinator. A mission's can be megabytes, which would hold up its main thread.
import { workerData, move } from 'piscina';
import { connect, type QueueAddress } from './connection.js';

const WAIT_S = 5;

let connected: ReturnType<typeof connect> | undefined;

/** The next entry of a list, or null if none comes for a while. With no list, it only connects. */
export default async function pop(list: string | null): Promise<Uint8Array | null> {
  const redis = await (connected ??= connect(workerData as QueueAddress));
  const popped = list === null ? null : await redis.blpopBuffer(list, WAIT_S);
  // The copy has a buffer of its own, which can be handed over.
  return popped && (move(new Uint8Array(popped[1])) as unknown as Uint8Array);
}
