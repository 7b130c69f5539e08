// The two queues of a topic's connection. The client library has neither, and would keep every message.
import type { Socket } from 'node:net';
import { TcpSocketNode } from '@foxglove/ros1/nodejs';

/** Far more than any scan, map or trajectory. */
export const MAX_MESSAGE_BYTES = 64 << 20;
const LENGTH_BYTES = 4;

/** The connection to a subscriber. While the system's buffer for it is full, only the newest message waits. */
export class SubscriberSocket extends TcpSocketNode {
  private newest: Uint8Array | undefined;

  constructor(private readonly socket: Socket) {
    super(socket.remoteAddress ?? '', socket.remotePort ?? 0, socket);
    // A subscriber has nothing to say after its header.
    socket.removeAllListeners('data');
  }

  override async write(framed: Uint8Array): Promise<void> {
    this.newest = framed;
    this.flush();
  }

  private readonly flush = (): void => {
    const { socket, newest } = this;
    if (!newest || socket.writableLength > 0 || !socket.writable) return;
    this.newest = undefined;
    socket.write(newest, this.flush);
  };
}

export interface ReceiveEvents {
  /** A message, with its length before it. */
  onFrame(framed: Uint8Array): void;
  /** A message of this size is being skipped. */
  onOversize(bytes: number): void;
}

/**
 * Cuts a publisher's stream into messages, and hands over the newest `size` of them once in each turn of the event loop.
 * The others are only stepped over, so that a flood costs next to nothing. Without a limit, each goes at once.
 */
export class ReceiveQueue {
  private frames: Uint8Array[] = [];
  /** The start of a message, which needs `wanted` bytes in all to be read further. */
  private parts: Buffer[] = [];
  private partBytes = 0;
  private wanted = LENGTH_BYTES;
  private skipBytes = 0;

  constructor(
    private readonly size: number,
    private readonly events: ReceiveEvents,
  ) {}

  /** Whether the next message would push an older one out. */
  get full(): boolean {
    return this.frames.length === this.size;
  }

  add(chunk: Buffer): void {
    const skipped = Math.min(this.skipBytes, chunk.length);
    this.skipBytes -= skipped;
    if (skipped === chunk.length) return;
    this.parts.push(chunk.subarray(skipped));
    this.partBytes += chunk.length - skipped;
    if (this.partBytes < this.wanted) return;

    const bytes = this.parts.length === 1 ? this.parts[0] : Buffer.concat(this.parts);
    const bounds = [0];
    let at = 0;
    for (; ; bounds.push((at += this.wanted))) {
      this.wanted = LENGTH_BYTES + (at + LENGTH_BYTES <= bytes.length ? bytes.readUInt32LE(at) : 0);
      if (at + this.wanted > bytes.length || this.wanted > MAX_MESSAGE_BYTES) break;
    }
    const kept = bounds.slice(-this.size - 1);
    if (this.size < Infinity && this.frames.length === 0 && kept.length > 1) setImmediate(() => this.handOver());
    this.frames.push(...kept.slice(1).map((end, i) => bytes.subarray(kept[i], end)));
    this.frames.splice(0, this.frames.length - this.size);
    if (this.size === Infinity) this.handOver();

    this.parts = [];
    this.partBytes = 0;
    if (this.wanted > MAX_MESSAGE_BYTES) {
      this.events.onOversize(this.wanted - LENGTH_BYTES);
      this.skipBytes = this.wanted;
      this.wanted = LENGTH_BYTES;
    }
    this.add(bytes.subarray(at));
  }

  private handOver(): void {
    for (const framed of this.frames.splice(0)) this.events.onFrame(framed);
  }
}
