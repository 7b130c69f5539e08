// ROS services, which the client library lacks, and the reading of connection headers that they need.
import { connect, type Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { TcpConnection } from '@foxglove/ros1';
import { messageOf } from '../../src/core/errors.js';
import { messageType, serviceMd5, type MessageOf, type ServiceName } from './messages.js';

export type ConnectionHeader = Map<string, string>;
export type RequestOf<Name extends ServiceName> = MessageOf<`${Name}Request`>;
export type ResponseOf<Name extends ServiceName> = MessageOf<`${Name}Response`>;

/** Far more than any header, request or response. */
const MAX_FRAME_BYTES = 1 << 20;

/** The bytes with their length before them, in a buffer of their own. */
export function frame(bytes: Uint8Array): Uint8Array {
  const framed = new Uint8Array(4 + bytes.length);
  new DataView(framed.buffer).setUint32(0, bytes.length, true);
  framed.set(bytes, 4);
  return framed;
}

export const headerFrame = (fields: Iterable<[string, string]>): Uint8Array =>
  frame(TcpConnection.SerializeHeader(new Map(fields)));

/** The other end of a TCPROS connection. Until `handOver`, only what is asked for is read, and the rest has to wait. */
export class Peer {
  private wake?: () => void;
  private readonly onNews = (): void => this.wake?.();

  constructor(readonly socket: Socket) {
    // An error closes the socket, and then reaches the caller by way of a read.
    socket.on('error', () => undefined);
    socket.on('readable', this.onNews).on('close', this.onNews);
  }

  async readBytes(count: number): Promise<Buffer> {
    const { socket } = this;
    if (count > MAX_FRAME_BYTES) throw new Error('the peer does not speak TCPROS.');
    while (count > 0) {
      const bytes = socket.read(count) as Buffer | null;
      if (bytes?.length === count) return bytes;
      if (bytes || socket.destroyed) throw socket.errored ?? new Error('the connection closed.');
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    return Buffer.alloc(0);
  }

  async readFrame(): Promise<Buffer> {
    return this.readBytes((await this.readBytes(4)).readUInt32LE());
  }

  async readHeader(): Promise<ConnectionHeader> {
    return TcpConnection.ParseHeader(await this.readFrame());
  }

  /** Gives all that is unread, and all that is yet to come, to another reader. */
  handOver(onData: (chunk: Buffer) => void): void {
    this.socket.off('readable', this.onNews).on('data', onData);
  }
}

/** Whether the peer that sent a header wants the type with this sum. As in ROS, the type's name does not count. */
export const accepts = (header: ConnectionHeader, md5sum: string): boolean =>
  [md5sum, '*'].includes(header.get('md5sum') ?? '*');

export interface Service {
  readonly name: ServiceName;
  readonly md5sum: string;
  answer(request: Uint8Array, callerId: string): Promise<Uint8Array>;
}

export type ServiceHandler<Name extends ServiceName> = (
  request: RequestOf<Name>,
  callerId: string,
) => ResponseOf<Name> | Promise<ResponseOf<Name>>;

export function serviceOf<Name extends ServiceName>(name: Name, handle: ServiceHandler<Name>): Service {
  const request = messageType<`${Name}Request`>(`${name}Request`);
  const response = messageType<`${Name}Response`>(`${name}Response`);
  return {
    name,
    md5sum: serviceMd5(name),
    answer: async (bytes, callerId) => response.encode(await handle(request.decode(bytes), callerId)),
  };
}

/** Answers a client whose header has been read: once, or until it leaves if it is persistent. */
export async function serve(peer: Peer, header: ConnectionHeader, service: Service, self: string): Promise<void> {
  const { socket } = peer;
  const { name, md5sum } = service;
  const types = { type: name, request_type: `${name}Request`, response_type: `${name}Response` };
  socket.write(headerFrame(Object.entries({ callerid: self, md5sum, ...types })));
  for (let open = header.get('probe') !== '1'; open; open = /^(1|true)$/i.test(header.get('persistent') ?? '')) {
    const request = await peer.readFrame();
    const [ok, bytes] = await service.answer(request, header.get('callerid') ?? '').then(
      (response) => [1, response] as const,
      (error: unknown) => [0, Buffer.from(messageOf(error))] as const,
    );
    // A client that does not read its answers gets no more of them, and one that never pauses shares the time.
    await new Promise((resolve) => socket.write(Buffer.concat([Uint8Array.of(ok), frame(bytes)]), resolve));
    await nextTurn();
  }
  socket.destroySoon();
}

/** Calls a service once, at the `rosrpc://` address that the master has for it. */
export async function callService<Name extends ServiceName>(
  address: URL,
  names: { readonly service: string; readonly callerid: string },
  name: Name,
  request: RequestOf<Name>,
): Promise<ResponseOf<Name>> {
  const socket = connect(Number(address.port), address.hostname.replace(/^\[|\]$/g, ''));
  const peer = new Peer(socket);
  try {
    socket.write(headerFrame(Object.entries({ ...names, md5sum: serviceMd5(name) })));
    const refusal = (await peer.readHeader()).get('error');
    if (refusal) throw new Error(refusal);
    socket.write(frame(messageType<`${Name}Request`>(`${name}Request`).encode(request)));
    const [ok] = await peer.readBytes(1);
    const bytes = await peer.readFrame();
    if (!ok) throw new Error(bytes.toString());
    return messageType<`${Name}Response`>(`${name}Response`).decode(bytes);
  } finally {
    socket.destroy();
  }
}
