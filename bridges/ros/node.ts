import { setTimeout as sleep } from 'node:timers/promises';
import { Publication, type PublisherLink, type RosGraph, type RosXmlRpcResponse } from '@foxglove/ros1';
import { Deserializer, serializeMethodCall, type XmlRpcValue } from '@foxglove/xmlrpc';
import { messageOf } from '../../src/core/errors.js';
import { DEFINITION_FIELD, OK, RosClient } from './client.js';
import { nodeNameOf, remappingsOf, type RosNetwork } from './graph-names.js';
import { messageType, type Header, type MessageName, type MessageOf } from './messages.js';
import type { ServiceName, TypeDescription } from './messages.js';
import { MAX_MESSAGE_BYTES } from './queues.js';
import { accepts, callService, frame, headerFrame, serve, serviceOf } from './services.js';
import type { ConnectionHeader, Peer, RequestOf, ResponseOf, Service, ServiceHandler } from './services.js';

/** How long a node that closes waits for each answer of the master. */
const UNREGISTER_TIMEOUT_MS = 5000;

/** Tells the user of a fault that the mission survives. Warnings with the same key, or else the same words, are one. */
export type Warn = (message: string, key?: string) => void;

/** Sends bytes on one topic. */
export class RawPublisher {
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
    for (const link of this.publication.subscribers().values()) void link.client.write(framed);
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
  /** How many messages of one publisher are read at a time. Of more, the oldest are lost. Left out, none is. */
  readonly queueSize?: number;
  /** The master or `rosnode kill` has shut the node down. */
  readonly onShutdown: () => void;
}

/** One ROS node, with typed topics, services and parameters. It takes their global names, and remaps them. */
export class RosGraphNode {
  private client!: RosClient;
  private readonly services = new Map<string, Service>();
  /** For each topic whose type is not known yet, the subscribers that wait for an answer to their header. */
  private readonly waiting = new Map<string, Map<Peer, ConnectionHeader>>();
  private readonly remappings: ReadonlyMap<string, string>;
  private closed = false;

  private constructor(
    readonly name: string,
    readonly warn: Warn,
    private readonly network: RosNetwork,
  ) {
    this.remappings = remappingsOf(network, name);
  }

  static async start(usualName: string, options: RosGraphNodeOptions): Promise<RosGraphNode> {
    const { network, warn, onShutdown, queueSize = Infinity } = options;
    const name = nodeNameOf(network, usualName);
    const node = new RosGraphNode(name, warn, network);
    node.client = await RosClient.open(name, network, {
      queueSize,
      onOversize(callerId, bytes) {
        const limit = `${callerId} sends messages of over ${MAX_MESSAGE_BYTES >> 20} MiB, which are ignored.`;
        warn(`${limit} One has ${bytes} bytes.`, limit);
      },
      onPeer: (peer, header) => node.greet(peer, header),
      onShutdown(reason) {
        warn(`The node ${name} was told to shut down: ${reason}`);
        onShutdown();
      },
    });
    return node;
  }

  /** The name that the master knows. */
  resolve(name: string): string {
    return this.remappings.get(name) ?? name;
  }

  async advertise<Name extends MessageName>(topic: string, name: Name, latching = false): Promise<Publisher<Name>> {
    const { md5sum, definition } = messageType(name);
    const options = { topic: this.resolve(topic), dataType: name, md5sum, messageDefinitionText: definition, latching };
    return new Publisher(await this.client.advertise(options));
  }

  /** Advertises a type that is known only by name. Subscribers may connect, and get their answer after `describe`. */
  async advertiseUnknown(name: string, dataType: string): Promise<RawPublisher> {
    const topic = this.resolve(name);
    this.waiting.set(topic, new Map());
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

  subscribeRaw(given: string, { name, md5sum }: Omit<TypeDescription, 'definition'>, listener: RawListener): void {
    const topic = this.resolve(given);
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
        const [fault, cause] = [`A message from ${callers.get(link)} on ${topic} is ignored`, messageOf(error)];
        this.warn(`${fault}: ${cause}`, fault + cause.replace(/\d+/g, ''));
      }
    });
    subscription.on('error', dropClosed);
    this.client.on('publisherUpdate', (update) => update.topic === topic && dropClosed());
  }

  isSubscribed(topic: string): boolean {
    return this.client.isSubscribedTo(this.resolve(topic));
  }

  async advertiseService<Name extends ServiceName>(
    given: string,
    name: Name,
    handle: ServiceHandler<Name>,
  ): Promise<void> {
    const service = this.resolve(given);
    const { rosMasterClient, serviceUri, uri } = this.client;
    this.services.set(service, serviceOf(name, handle));
    const [status, reason] = await rosMasterClient.registerService(this.name, service, serviceUri, uri);
    if (status !== OK) throw new Error(`The master refused the service ${service}: ${reason}`);
  }

  async hasService(service: string): Promise<boolean> {
    return valueOf(await this.client.rosMasterClient.lookupService(this.name, this.resolve(service))) !== undefined;
  }

  async call<Name extends ServiceName>(given: string, name: Name, request: RequestOf<Name>): Promise<ResponseOf<Name>> {
    const service = this.resolve(given);
    const address = valueOf(await this.client.rosMasterClient.lookupService(this.name, service));
    if (typeof address !== 'string') throw new Error(`No node offers the service ${service}.`);
    return callService(new URL(address), { service, callerid: this.name }, name, request);
  }

  async setParameter(key: string, value: XmlRpcValue): Promise<void> {
    checkSet(key, await this.client.rosParamClient.setParam(this.name, this.resolve(key), value));
  }

  /** The library can write a whole number only as an integer, which a node that expects a double may refuse. */
  async setDoubles(key: string, value: number | number[]): Promise<void> {
    const call = serializeMethodCall('setParam', [this.name, this.resolve(key), value]);
    const body = call.replace(/(<\/?)int>/g, '$1double>');
    const answer = await fetch(this.network.masterUri, { method: 'POST', body });
    checkSet(key, (await new Deserializer().deserializeMethodResponse(await answer.text())) as RosXmlRpcResponse);
  }

  /** Undefined if it is not set. */
  async parameter(key: string): Promise<unknown> {
    return valueOf(await this.client.rosParamClient.getParam(this.name, this.resolve(key)));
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
    const calls = [
      ...parameters.map((key) => () => client.rosParamClient.deleteParam(name, this.resolve(key))),
      ...[...client.subscriptions.keys()].map((topic) => () => master.unregisterSubscriber(name, topic, uri)),
      ...[...client.publications.keys()].map((topic) => () => master.unregisterPublisher(name, topic, uri)),
      ...[...this.services.keys()].map((service) => () => master.unregisterService(name, service, serviceUri)),
    ];
    for (const call of calls) {
      const silence = sleep(UNREGISTER_TIMEOUT_MS, undefined, { ref: false });
      if (!(await Promise.race([call().catch(() => undefined), silence]))) break;
    }
    client.disconnect();
  }

  private greet(peer: Peer, header: ConnectionHeader): void {
    const { socket } = peer;
    const wanted = header.get('service') ?? header.get('topic') ?? '';
    const service = header.has('service') ? this.services.get(wanted) : undefined;
    const publication = header.has('service') ? undefined : this.client.publications.get(wanted);
    const md5sum = (service ?? publication)?.md5sum;
    const waiting = publication && this.waiting.get(wanted);
    if (waiting) {
      waiting.set(peer, header);
      return void socket.once('close', () => waiting.delete(peer));
    }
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

function checkSet(key: string, [status, reason]: RosXmlRpcResponse): void {
  if (status !== OK) throw new Error(`The master refused the parameter ${key}: ${reason}`);
}

const valueOf = ([status, , value]: RosXmlRpcResponse): XmlRpcValue => (status === OK ? value : undefined);
