import { MessageChannel } from 'node:worker_threads';

/** A room is made with this much to spare, so that later missions fit it too. */
const HEADROOM = 1.25;

/** A buffer that is handed to a closed port is freed at once. */
const { port1: bin } = new MessageChannel();
bin.close();

/**
 * Shared memory for packed missions, which is used again and again. The garbage collector hardly notices shared memory,
 * and would let it pile up. Ordinary arrays that wait to be collected would set off full collections on the main thread.
 */
export class Rooms {
  private readonly free: SharedArrayBuffer[] = [];

  /** Copies bytes to the start of a room of their own, and frees the buffer that they came in. */
  moveIn(bytes: Uint8Array): Uint8Array {
    const index = this.free.findIndex(({ byteLength }) => byteLength >= bytes.length);
    // If none fits, the last is given up.
    const [kept] = this.free.splice(index, 1);
    const room = index >= 0 ? kept : new SharedArrayBuffer(8 * Math.ceil((HEADROOM * bytes.length) / 8));
    // Unlike `set`, this copies at full speed however the bytes are aligned.
    const moved = Buffer.from(room, 0, bytes.length).fill(bytes);
    bin.postMessage(null, [bytes.buffer as ArrayBuffer]);
    return moved;
  }

  release({ buffer }: Uint8Array): void {
    this.free.push(buffer as SharedArrayBuffer);
  }
}
