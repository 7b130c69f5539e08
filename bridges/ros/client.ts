// Foxglove's ROS 1 node, held to one address and fitted with what a bridge needs of its transport.
import { once } from 'node:events';
import { createServer, Socket, type AddressInfo, type Server } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { RosMasterClient, RosNode, type Subscription } from '@foxglove/ros1';
import { TcpServerNode, TcpSocketNode } from '@foxglove/ros1/nodejs';
import { HttpServerNodejs } from '@foxglove/xmlrpc/nodejs';
import { InputError, messageOf } from '../../src/core/errors.js';
import { headerFrame, Peer, type ConnectionHeader } from './services.js';

/** Where the master is, and the one address on which a node listens. */
export interface RosNetwork {
  readonly masterUri: string;
  readonly host: string;
}

/** The field of a publisher's header that holds its `message_definition`, out of the library's sight. */
export const DEFINITION_FIELD = 'unparsed_definition';

const MASTER_TIMEOUT_MS = 10_000;

/** Reads ROS's usual variables. ROS 1 has no authentication, so without them a node stays on loopback. */
export function networkOf(environment: NodeJS.ProcessEnv): RosNetwork {
  const masterUri = environment.ROS_MASTER_URI || 'http://127.0.0.1:11311';
  if (!URL.canParse(masterUri) || new URL(masterUri).protocol !== 'http:') {
    throw new InputError(`ROS_MASTER_URI must be like http://localhost:11311, not "${masterUri}".`);
  }
  const host = environment.ROS_HOSTNAME || environment.ROS_IP || '127.0.0.1';
  // Node may take "localhost" for ::1, where ROS does not look by default.
  return { masterUri, host: host === 'localhost' ? '127.0.0.1' : host };
}

/** Throws an `InputError` unless a master answers. */
export async function checkMaster({ masterUri }: RosNetwork): Promise<void> {
  const timeout = sleep(MASTER_TIMEOUT_MS, undefined, { ref: false }).then(() =>
    Promise.reject(new Error('timed out')),
  );
  try {
    await Promise.race([new RosMasterClient(masterUri).getUri('/caric_gym'), timeout]);
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code ?? messageOf(error);
    throw new InputError(`No ROS master answers at ${masterUri} (${reason}). Start roscore, or set ROS_MASTER_URI.`);
  }
}

/** The library would listen on every interface, with room for only ten waiting connections. */
class BoundHttpServer extends HttpServerNodejs {
  constructor(private readonly host: string) {
    super();
  }

  override listen(): Promise<void> {
    return super.listen(0, this.host);
  }
}

/** Lets the library read on from a peer whose header has been read, and perhaps changed, here. */
function resume(peer: Peer, header: ConnectionHeader, wrapper: TcpSocketNode): void {
  wrapper.emit('data', headerFrame(header));
  peer.handOver((chunk) => {
    // The library takes a chunk to reach the end of its buffer.
    const exact = chunk.byteOffset + chunk.length === chunk.buffer.byteLength;
    wrapper.emit('data', exact ? chunk : new Uint8Array(chunk));
  });
}

/** Hides a publisher's definition. The library would compile it, and drop a type that it cannot parse. */
async function socketToPublisher({ host, port }: { host: string; port: number }): Promise<TcpSocketNode> {
  const socket = new Socket();
  const wrapper = new TcpSocketNode(host, port, socket);
  const peer = new Peer(socket.removeAllListeners('data'));
  peer
    .readHeader()
    .then((header) => {
      header.set(DEFINITION_FIELD, header.get('message_definition') ?? '').delete('message_definition');
      resume(peer, header, wrapper);
    })
    .catch(() => socket.destroy());
  return wrapper;
}

export interface ClientEvents {
  /** A subscriber or a client of a service has sent its header. */
  onPeer(peer: Peer, header: ConnectionHeader): void;
  /** The master or `rosnode kill` has shut the node down. */
  onShutdown(reason: string): void;
}

export class RosClient extends RosNode {
  private readonly connecting = new Set<string>();
  private readonly sockets = new Set<Socket>();

  private constructor(
    name: string,
    { masterUri, host }: RosNetwork,
    private readonly server: Server,
    private readonly topicServer: TcpServerNode,
    private readonly events: ClientEvents,
  ) {
    super({
      name,
      hostname: host.includes(':') ? `[${host}]` : host,
      pid: process.pid,
      rosMasterUri: masterUri,
      httpServer: new BoundHttpServer(host),
      tcpSocketCreate: socketToPublisher,
      tcpServer: topicServer,
    });
    server.removeAllListeners('connection').on('connection', (socket) => {
      this.sockets.add(socket);
      socket.on('close', () => this.sockets.delete(socket));
      const peer = new Peer(socket);
      peer
        .readHeader()
        .then((header) => events.onPeer(peer, header))
        .catch(() => socket.destroy());
    });
  }

  static async open(name: string, network: RosNetwork, events: ClientEvents): Promise<RosClient> {
    const server = createServer({ noDelay: true }).listen(0, network.host);
    try {
      await once(server, 'listening');
    } catch (error) {
      const advice = 'ROS_HOSTNAME or ROS_IP must name this machine.';
      throw new InputError(`Cannot listen on ${network.host}: ${messageOf(error)}. ${advice}`);
    }
    const client = new RosClient(name, network, server, new TcpServerNode(server), events);
    await client.start();
    return client;
  }

  /** Of its XML-RPC interface. */
  get uri(): string {
    return this.rosFollower.url() ?? '';
  }

  get serviceUri(): string {
    return `rosrpc://${this.hostname}:${(this.server.address() as AddressInfo).port}`;
  }

  /** Hands the library a subscriber whose sum has been checked. It is connected when this returns. */
  admit(peer: Peer, header: ConnectionHeader): void {
    const { socket } = peer;
    if (socket.destroyed) return;
    const wrapper = new TcpSocketNode(socket.remoteAddress ?? '', socket.remotePort ?? 0, socket);
    this.topicServer.emit('connection', wrapper);
    // Nagle's algorithm would hold /clock back by up to 40 ms.
    resume(peer, header.set('type', '*').set('tcp_nodelay', '1'), wrapper);
  }

  /** The library connects twice to a publisher that the master names again during the handshake. */
  override async _subscribeToPublisher(uri: string, subscription: Subscription): Promise<void> {
    const key = `${subscription.name} ${uri}`;
    const connected = [...subscription.publishers().values()].some((link) => link.publisherXmlRpcUrl() === uri);
    if (connected || this.connecting.has(key)) return;
    this.connecting.add(key);
    await super._subscribeToPublisher(uri, subscription).finally(() => this.connecting.delete(key));
  }

  override shutdown(reason = ''): void {
    this.events.onShutdown(reason);
  }

  /** Stops listening and ends all connections, without a word to the master. */
  disconnect(): void {
    for (const subscription of this.subscriptions.values()) subscription.close();
    this.subscriptions.clear();
    this.publications.clear();
    for (const socket of this.sockets) socket.destroy();
    super.shutdown();
  }
}
