// Foxglove's ROS 1 node, fitted with what a bridge needs of its transport.
import { once } from 'node:events';
import { createServer, Socket, type AddressInfo, type Server } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { RosMasterClient, RosNode, type RosXmlRpcResponse, type Subscription } from '@foxglove/ros1';
import { TcpServerNode, TcpSocketNode } from '@foxglove/ros1/nodejs';
import { HttpServerNodejs } from '@foxglove/xmlrpc/nodejs';
import { InputError, messageOf } from '../../src/core/errors.js';
import { listenAddressOf, type RosNetwork } from './graph-names.js';
import { ReceiveQueue, SubscriberSocket } from './queues.js';
import { headerFrame, Peer, type ConnectionHeader } from './services.js';

/** The field of a publisher's header that holds its `message_definition`, out of the library's sight. */
export const DEFINITION_FIELD = 'unparsed_definition';

/** The status of an XML-RPC call that has succeeded. */
export const OK = 1;

const MASTER_TIMEOUT_MS = 10_000;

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

/** The library would always listen on every interface, with room for only ten waiting connections. */
class BoundHttpServer extends HttpServerNodejs {
  constructor(private readonly host: string) {
    super();
  }

  override listen(): Promise<void> {
    return super.listen(0, this.host);
  }
}

/** Hides a publisher's definition. The library would compile it, and drop a type that it cannot parse. */
function socketToPublisher(host: string, port: number, options: ClientOptions): TcpSocketNode {
  const socket = new Socket();
  const wrapper = new TcpSocketNode(host, port, socket);
  const peer = new Peer(socket.removeAllListeners('data'));
  peer
    .readHeader()
    .then((header) => {
      header.set(DEFINITION_FIELD, header.get('message_definition') ?? '').delete('message_definition');
      wrapper.emit('data', headerFrame(header));
      const queue = new ReceiveQueue(options.queueSize, {
        onFrame: (framed) => wrapper.emit('data', framed),
        onOversize: (bytes) => options.onOversize(header.get('callerid') ?? '', bytes),
      });
      peer.handOver((chunk) => {
        queue.add(chunk);
        if (!queue.full) return;
        // Node would read megabytes of a flood in each turn, and the clock needs ten turns a tick.
        socket.pause();
        setImmediate(() => socket.resume());
      });
    })
    .catch(() => socket.destroy());
  return wrapper;
}

export interface ClientOptions {
  /** How many messages of one publisher are read at a time. Of more, the oldest are lost. */
  readonly queueSize: number;
  /** A publisher has sent a message that is too large to read. */
  onOversize(callerId: string, bytes: number): void;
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
    private readonly options: ClientOptions,
  ) {
    super({
      name,
      hostname: host.includes(':') ? `[${host}]` : host,
      pid: process.pid,
      rosMasterUri: masterUri,
      httpServer: new BoundHttpServer(listenAddressOf(host)),
      tcpSocketCreate: async (address) => socketToPublisher(address.host, address.port, options),
      tcpServer: topicServer,
    });
    const { rosFollower } = this;
    // The library names no connections, and gives a subscriber the address of its socket in place of the advertised one.
    rosFollower.getBusInfo = async (): Promise<RosXmlRpcResponse> => {
      const topics = [...this.publications.values(), ...this.subscriptions.values()];
      return [OK, '', topics.map((topic) => topic.getInfo()).flat()];
    };
    const { requestTopic } = rosFollower;
    rosFollower.requestTopic = async (...request): Promise<RosXmlRpcResponse> => {
      const response = await requestTopic(...request);
      return response[0] === OK ? [OK, '', ['TCPROS', host, this.port]] : response;
    };
    server.removeAllListeners('connection').on('connection', (socket) => {
      this.sockets.add(socket);
      socket.on('close', () => this.sockets.delete(socket));
      const peer = new Peer(socket);
      peer
        .readHeader()
        .then((header) => options.onPeer(peer, header))
        .catch(() => socket.destroy());
    });
  }

  static async open(name: string, network: RosNetwork, options: ClientOptions): Promise<RosClient> {
    const server = createServer({ noDelay: true }).listen(0, listenAddressOf(network.host));
    try {
      await once(server, 'listening');
    } catch (error) {
      const advice = 'ROS_HOSTNAME or ROS_IP must name this machine.';
      throw new InputError(`Cannot listen on ${network.host}: ${messageOf(error)}. ${advice}`);
    }
    const client = new RosClient(name, network, server, new TcpServerNode(server), options);
    await client.start();
    return client;
  }

  /** Of its XML-RPC interface. */
  get uri(): string {
    return this.rosFollower.url() ?? '';
  }

  get serviceUri(): string {
    return `rosrpc://${this.hostname}:${this.port}`;
  }

  /** For topics and services alike. */
  private get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  /** Hands the library a subscriber whose sum has been checked. It is connected when this returns. */
  admit(peer: Peer, header: ConnectionHeader): void {
    const { socket } = peer;
    if (socket.destroyed) return;
    const wrapper = new SubscriberSocket(socket);
    peer.handOver(() => undefined);
    this.topicServer.emit('connection', wrapper);
    // Nagle's algorithm would hold /clock back by up to 40 ms.
    wrapper.emit('data', headerFrame(header.set('type', '*').set('tcp_nodelay', '1')));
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
    this.options.onShutdown(reason);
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
