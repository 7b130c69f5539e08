import { setTimeout as sleep } from 'node:timers/promises';
import {
  Publication,
  type PublisherLink,
  type RosGraph,
  type RosXmlRpcResponse,
  type SubscriberLink,
} from '@foxglove/ros1';
import type { XmlRpcValue } from '@foxglove/xmlrpc';
import { messageOf } from '../../src/core/errors.js';
import { DEFINITION_FIELD, RosClient, type RosNetwork } from './client.js';
import { messageType, type Header, type MessageName, type MessageOf } from './messages.js';
import type { ServiceName, TypeDescription } from './messages.js';
import { accepts, callService, frame, headerFrame, serve, serviceOf } from './services.js';
import type { ConnectionHeader, Peer, RequestOf, ResponseOf, Service, ServiceHandler } from './services.js';

/** A subscriber that is this far behind loses new messages, so that a stalled one cannot fill the memory. */
const MAX_BACKLOG_BYTES = 4 << 20;
/** How long a node that closes waits for the master. */
const UNREGISTER_TIMEOUT_MS = 5000;
const OK = 1;

/** Tells the user of a fault that the mission survives. Warnings with the same key, or else the same words, are one. */
export type Warn = (message: string, key?: string) => void;

/** Sends bytes on one topic. */
export class RawPublisher {
  private readonly backlogBytes = new WeakMap<SubscriberLink, number>();

  constructor(public publication: Publication) {}

  /** An id for each connected subscriber. A later one has a higher id. */
  get subscriberIds(): number[] {
    return [...this.publication.subscribers().keys()];
  }

  get subscribed(): boolean {
    return this.publication.subscribers().size > 0;
  }

  send(bytes: Uint8Array): void {
    const framed = frame(bytes);
    if (this.publication.latching) return void this.publication.write('TCPROS', framed);
    for (const link of this.publication.subscribers().values()) {
      const count = (change: number): void => {
        this.backlogBytes.set(link, (this.backlogBytes.get(link) ?? 0) + change);
      };
      if ((this.backlogBytes.get(link) ?? 0) > MAX_BACKLOG_BYTES) continue;
      count(framed.length);
      void link.client.write(framed).then(() => count(-framed.length));
    }
  }
}

/** Sends messages of one type, and numbers their headers. */
export class Publisher<Name extends MessageName> extends RawPublisher {
  private sequence = 0;

  /** `make` is called only if the message has somewhere to go. */
  publish(make: () => MessageOf<Name>): void {
    const seq = this.sequence++;
    if (!this.subscribed && !this.publication.latching) return;
    const message = make();
    const { header } = message as { header?: Header };
    const numbered = header ? { ...message, header: { ...header, seq } } : message;
    this.send(messageType(this.publication.dataType as Name).encode(numbered));
  }
}

export interface RawListener {
  onMessage(bytes: Uint8Array, callerId: string): void;
  /** A publisher has connected. */
  onConnect?(type: TypeDescription, callerId: string): void;
  /** A publisher has left or died. */
  onDisconnect?(callerId: string): void;
}

export interface RosGraphNodeOptions {
  readonly network: RosNetwork;
  readonly warn: Warn;
  /** The master or `rosnode kill` has shut the node down. */
  readonly onShutdown: () => void;
}

/** One ROS node, with typed topics, services and parameters. */
export class RosGraphNode {
  private client!: RosClient;
  private readonly services = new Map<string, Service>();
  /** For each topic whose type is not known yet, the subscribers that wait for an answer to their header. */
  private readonly waiting = new Map<string, [Peer, ConnectionHeader][]>();
  private closed = false;

  private constructor(
    readonly name: string,
    readonly warn: Warn,
  ) {}

  static async start(name: string, { network, warn, onShutdown }: RosGraphNodeOptions): Promise<RosGraphNode> {
    const node = new RosGraphNode(name, warn);
    node.client = await RosClient.open(name, network, {
      onPeer: (peer, header) => node.greet(peer, header),
      onShutdown(reason) {
        warn(`The node ${name} was told to shut down: ${reason}`);
        onShutdown();
      },
    });
    return node;
  }

  async advertise<Name extends MessageName>(topic: string, name: Name, latching = false): Promise<Publisher<Name>> {
    const { md5sum, definition } = messageType(name);
    const options = { topic, dataType: name, md5sum, messageDefinitionText: definition, latching };
    return new Publisher(await this.client.advertise(options));
  }

  /** Advertises a type that is known only by name. Subscribers may connect, and get their answer after `describe`. */
  async advertiseUnknown(topic: string, dataType: string): Promise<RawPublisher> {
    this.waiting.set(topic, []);
    return new RawPublisher(await this.client.advertise({ topic, dataType, md5sum: '*' }));
  }

  describe(publisher: RawPublisher, { md5sum, definition }: TypeDescription): void {
    const { name, dataType, messageWriter } = publisher.publication;
    const waiting = this.waiting.get(name);
    if (!waiting) return;
    this.waiting.delete(name);
    publisher.publication = new Publication(name, md5sum, dataType, false, [], definition, messageWriter);
    this.client.publications.set(name, publisher.publication);
    for (const [peer, header] of waiting) this.greet(peer, header);
  }

  subscribe<Name extends MessageName>(
    topic: string,
    name: Name,
    onMessage: (message: MessageOf<Name>, callerId: string) => void,
    listener: Omit<RawListener, 'onMessage'> = {},
  ): void {
    const type = messageType(name);
    this.subscribeRaw(topic, type, {
      ...listener,
      onMessage: (bytes, callerId) => onMessage(type.decode(bytes), callerId),
    });
  }

  subscribeRaw(topic: string, { name, md5sum }: Omit<TypeDescription, 'definition'>, listener: RawListener): void {
    const subscription = this.client.subscribe({ topic, dataType: name, md5sum, tcpNoDelay: true });
    const callers = new Map<PublisherLink, string>();
    const dropClosed = (): void => {
      for (const [id, link] of subscription.publishers()) {
        // Left alone, the library would try for ever to reconnect, and then take the new header for a message.
        if (callers.has(link) && !link.connection.connected()) subscription.removePublisher(id);
      }
      for (const [link, callerId] of callers) {
        if (link.connection.connected()) continue;
        callers.delete(link);
        if (!this.closed) listener.onDisconnect?.(callerId);
      }
    };
    subscription.on('header', () => {
      for (const [id, link] of subscription.publishers()) {
        const header = link.connection.header();
        if (header.size === 0 || callers.has(link)) continue;
        const field = (key: string): string => header.get(key) ?? '';
        if (header.has('error')) {
          this.warn(`A publisher of ${topic} does not send ${name}, and is ignored. It says: ${field('error')}`);
          subscription.removePublisher(id);
          continue;
        }
        callers.set(link, field('callerid'));
        const type = { name: field('type'), md5sum: field('md5sum'), definition: field(DEFINITION_FIELD) };
        listener.onConnect?.(type, field('callerid'));
      }
    });
    subscription.on('message', (_, bytes, link) => {
      try {
        listener.onMessage(bytes, callers.get(link) ?? '');
      } catch (error) {
        this.warn(`A message from ${callers.get(link)} on ${topic} is ignored: ${messageOf(error)}`);
      }
    });
    subscription.on('error', dropClosed);
    this.client.on('publisherUpdate', (update) => update.topic === topic && dropClosed());
  }

  isSubscribed(topic: string): boolean {
    return this.client.isSubscribedTo(topic);
  }

  async advertiseService<Name extends ServiceName>(
    service: string,
    name: Name,
    handle: ServiceHandler<Name>,
  ): Promise<void> {
    const { rosMasterClient, serviceUri, uri } = this.client;
    this.services.set(service, serviceOf(name, handle));
    const [status, reason] = await rosMasterClient.registerService(this.name, service, serviceUri, uri);
    if (status !== OK) throw new Error(`The master refused the service ${service}: ${reason}`);
  }

  async hasService(service: string): Promise<boolean> {
    return valueOf(await this.client.rosMasterClient.lookupService(this.name, service)) !== undefined;
  }

  async call<Name extends ServiceName>(
    service: string,
    name: Name,
    request: RequestOf<Name>,
  ): Promise<ResponseOf<Name>> {
    const address = valueOf(await this.client.rosMasterClient.lookupService(this.name, service));
    if (typeof address !== 'string') throw new Error(`No node offers the service ${service}.`);
    return callService(new URL(address), { service, callerid: this.name }, name, request);
  }

  async setParameter(key: string, value: XmlRpcValue): Promise<void> {
    const [status, reason] = await this.client.rosParamClient.setParam(this.name, key, value);
    if (status !== OK) throw new Error(`The master refused the parameter ${key}: ${reason}`);
  }

  /** Undefined if it is not set. */
  async parameter(key: string): Promise<unknown> {
    return valueOf(await this.client.rosParamClient.getParam(this.name, key));
  }

  /** The nodes that publish and subscribe to each topic, as the master has them. */
  async graph(): Promise<RosGraph> {
    return this.client.getSystemState();
  }

  /** Leaves the graph, and deletes the given parameters. A master that has gone is no fault here. */
  async close(parameters: readonly string[] = []): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    const { name, client } = this;
    const { rosMasterClient: master, uri, serviceUri } = client;
    const unregister = async (): Promise<void> => {
      for (const key of parameters) await client.rosParamClient.deleteParam(name, key);
      for (const topic of client.subscriptions.keys()) await master.unregisterSubscriber(name, topic, uri);
      for (const topic of client.publications.keys()) await master.unregisterPublisher(name, topic, uri);
      for (const service of this.services.keys()) await master.unregisterService(name, service, serviceUri);
    };
    await Promise.race([unregister().catch(() => undefined), sleep(UNREGISTER_TIMEOUT_MS, undefined, { ref: false })]);
    client.disconnect();
  }

  private greet(peer: Peer, header: ConnectionHeader): void {
    const { socket } = peer;
    const wanted = header.get('service') ?? header.get('topic') ?? '';
    const service = header.has('service') ? this.services.get(wanted) : undefined;
    const publication = header.has('service') ? undefined : this.client.publications.get(wanted);
    const md5sum = (service ?? publication)?.md5sum;
    const waiting = publication && this.waiting.get(wanted);
    if (waiting) return void waiting.push([peer, header]);
    if (md5sum === undefined) return void socket.end(headerFrame([['error', `${this.name} has no ${wanted}.`]]));
    if (!accepts(header, md5sum)) {
      const fault =
        `${header.get('callerid')} wants ${wanted} with the MD5 sum ${header.get('md5sum')}, ` +
        `but it is ${service?.name ?? publication?.dataType} with the sum ${md5sum}.`;
      this.warn(fault);
      socket.end(headerFrame([['error', fault]]));
    } else if (service) {
      serve(peer, header, service, this.name).catch(() => socket.destroy());
    } else {
      this.client.admit(peer, header);
    }
  }
}

const valueOf = ([status, , value]: RosXmlRpcResponse): XmlRpcValue => (status === OK ? value : undefined);
