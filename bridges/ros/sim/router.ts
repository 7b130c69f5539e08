import type { Mission } from '../../../src/mission/mission.js';
import { OPEN_CHANNEL } from '../../../src/protocol/defaults.js';
import { isGossip } from '../../../src/protocol/mail.js';
import type { Message, OutgoingMessage } from '../../../src/protocol/message.js';
import type { ChannelSpec } from '../../../src/protocol/specs.js';
import { BATCH_TYPE, batchMessage, readBatch } from '../batch.js';
import { policyRadioTopic } from '../conversions.js';
import { messageType, type CreateTopicRequest, type TypeDescription } from '../messages.js';
import type { RosGraphNode, RawPublisher } from '../node.js';
import type { FleetState } from './state.js';

/** How many messages of one node on one topic pass at once. It earns one more with each step of the clock. */
export const MAX_BURST = 10;
/** Of a ROS node for a topic. Each makes a topic for every target, and so a longer list to fetch from the master. */
const MAX_REGISTRATIONS = 500;
/** Under a scenario's radio limits, a node that has sent so much in a tick loses the rest. */
const MAX_OUTBOX_BYTES = 1 << 20;

interface Sender {
  readonly source: string;
  readonly targets: readonly string[];
  /** The messages that may pass at once. */
  credit: number;
  /** The newest of those beyond its credit. */
  waiting?: Uint8Array;
}

interface RadioTopic {
  /** Names it in the mission's network. */
  readonly index: number;
  readonly typeName: string;
  /** From the connection header of its first publisher. */
  type?: TypeDescription;
  /** By the caller id of the ROS node that registered. */
  readonly senders: Map<string, Sender>;
  /** By target. */
  readonly outputs: Map<string, RawPublisher>;
  /** The caller ids of the publishers whose type differs from the first one's. */
  readonly mismatched: Set<string>;
}

function limitsTraffic(limits?: Partial<ChannelSpec>): boolean {
  const { enabled, bandwidthBytesPerS, delayS, lossProbability } = { ...OPEN_CHANNEL, ...limits };
  return !enabled || bandwidthBytesPerS !== null || delayS > 0 || lossProbability > 0;
}

const serialize = (sentAtS: number, messages: readonly OutgoingMessage[]): Uint8Array =>
  messageType(BATCH_TYPE).encode(batchMessage(sentAtS, messages));

/** Takes the gossip out of a batch of `ros fly`, since it has a channel of its own. `rest` is null if that was all. */
function splitBatch(bytes: Uint8Array): { gossip: OutgoingMessage[]; rest: Uint8Array | null } {
  try {
    const { sentAtS, messages } = readBatch(messageType(BATCH_TYPE).decode(bytes).data);
    const others = messages.filter((message) => !isGossip(message));
    return { gossip: messages.filter(isGossip), rest: others.length > 0 ? serialize(sentAtS, others) : null };
  } catch {
    // Its receivers report what is wrong with it.
    return { gossip: [], rest: bytes };
  }
}

/**
 * CARIC's radio router. It passes a message of any type, as bytes, to the targets that its sender can see. As in the
 * official one, a message that has to wait is replaced by the next. Solutions that answer all they hear rely on that.
 */
export class Router {
  private readonly topics = new Map<string, RadioTopic>();
  /** Whether the scenario limits the radio. Messages then go through the mission's own network. */
  private readonly limited: boolean;
  private readonly outboxes = new Map<string, { messages: OutgoingMessage[]; bytes: number }>();
  /** Registrations run one after another, since several may concern one topic. */
  private registering: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly node: RosGraphNode,
    private readonly mission: Pick<Mission, 'nodeNames' | 'scene'>,
    private readonly latest: () => FleetState,
  ) {
    const { radio } = mission.scene.rules;
    this.limited = [radio, radio.messages, radio.gossip].some(limitsTraffic);
  }

  async start(): Promise<void> {
    await this.node.advertiseService(
      '/create_ppcom_topic',
      'caric_mission/CreatePPComTopic',
      async (request, callerId) => {
        const registered = this.registering.then(() => this.register(request, callerId));
        this.registering = registered.catch(() => undefined);
        const fault = await registered;
        if (fault) {
          this.node.warn(
            `${callerId} cannot register the radio topic "${request.topic_name}". ${fault}`,
            callerId + fault,
          );
        }
        return { result: fault ? `fail liao! ${fault}` : 'success lah!' };
      },
    );
  }

  /** Lets one more message of each sender pass. */
  step(): void {
    for (const topic of this.topics.values()) {
      for (const sender of topic.senders.values()) {
        if (sender.waiting) this.pass(topic, sender, sender.waiting);
        else sender.credit = Math.min(MAX_BURST, sender.credit + 1);
        sender.waiting = undefined;
      }
    }
  }

  /** Hands over what a node has to send through the mission's network in this tick. */
  takeOutbox(name: string): OutgoingMessage[] | undefined {
    const messages = this.outboxes.get(name)?.messages;
    this.outboxes.delete(name);
    return messages;
  }

  /** Publishes what has reached a node through the mission's network. */
  deliver(name: string, messages: readonly Message[]): void {
    const topics = [...this.topics.values()];
    for (const message of messages) {
      const { from, topic, data, sentAtS } = message;
      if (isGossip(message))
        this.topics
          .get(policyRadioTopic(from))
          ?.outputs.get(name)
          ?.send(serialize(sentAtS, [message]));
      else topics[Number(topic)].outputs.get(name)?.send(data as Uint8Array);
    }
  }

  /** Returns the reason for a refusal. */
  private async register(request: CreateTopicRequest, callerId: string): Promise<string | undefined> {
    const { nodeNames } = this.mission;
    const { source, topic_name: given } = request;
    const typeName = `${request.package_name}/${request.message_type}`;
    const unknown = (name: string): string => `There is no node "${name}". The nodes are ${nodeNames.join(', ')}.`;
    if (!nodeNames.includes(source)) return unknown(source);
    if (!/^\/?[A-Za-z]\w*(\/\w+)*$/.test(given)) return 'That is not the name of a topic.';
    if (!/^\w+\/\w+$/.test(typeName)) return `"${typeName}" is not the name of a message type.`;
    if (request.targets.length === 0) return 'It has no targets.';
    // As in the official router, "all" may stand anywhere in the first target.
    const named = request.targets[0].includes('all') ? nodeNames : request.targets;
    const strangers = named.filter((name) => !nodeNames.includes(name));
    if (strangers.length === named.length) return unknown(strangers[0]);
    const name = given.startsWith('/') ? given : `/${given}`;
    const registrations = [...this.topics.values()].reduce((sum, { senders }) => sum + senders.size, 0);
    if (registrations >= MAX_REGISTRATIONS && !this.topics.get(name)?.senders.has(callerId)) {
      return `The router is full, with ${MAX_REGISTRATIONS} registrations.`;
    }
    for (const stranger of strangers)
      this.node.warn(`A target of the radio topic ${name} is left out. ${unknown(stranger)}`);

    const topic = this.topics.get(name) ?? this.open(name, typeName);
    if (topic.typeName !== typeName) return `It carries ${topic.typeName} already, and so cannot carry ${typeName}.`;
    const targets = nodeNames.filter((target) => target !== source && named.includes(target));
    topic.senders.set(callerId, { credit: MAX_BURST, ...topic.senders.get(callerId), source, targets });
    for (const target of targets.filter((each) => !topic.outputs.has(each))) {
      const output = await this.node.advertiseUnknown(`${name}/${target}`, typeName);
      topic.outputs.set(target, output);
      if (topic.type) this.node.describe(output, topic.type);
    }
    // Only now, so that the first message of a publisher that is already there has somewhere to go.
    if (!this.node.isSubscribed(name)) this.listen(name, topic);
    return undefined;
  }

  private open(name: string, typeName: string): RadioTopic {
    const index = this.topics.size;
    const topic: RadioTopic = { index, typeName, senders: new Map(), outputs: new Map(), mismatched: new Set() };
    this.topics.set(name, topic);
    return topic;
  }

  private listen(name: string, topic: RadioTopic): void {
    const { node } = this;
    node.subscribeRaw(
      name,
      { name: topic.typeName, md5sum: '*' },
      {
        onMessage: (bytes, callerId) => this.relay(name, topic, bytes, callerId),
        onConnect(type, callerId) {
          topic.type ??= type;
          for (const output of topic.outputs.values()) node.describe(output, topic.type);
          if (type.md5sum === topic.type.md5sum) topic.mismatched.delete(callerId);
          else topic.mismatched.add(callerId);
        },
        onDisconnect: (callerId) => topic.mismatched.delete(callerId),
      },
    );
  }

  private relay(name: string, topic: RadioTopic, bytes: Uint8Array, callerId: string): void {
    const sender = topic.senders.get(callerId);
    if (!sender) throw new Error('that node has not registered the topic with /create_ppcom_topic.');
    if (topic.mismatched.has(callerId))
      throw new Error(`its type is not the ${topic.type?.name} of the other publishers.`);
    if (sender.credit > 0) {
      sender.credit--;
      return this.pass(topic, sender, bytes);
    }
    if (sender.waiting) {
      this.node.warn(
        `${callerId} sends on ${name} faster than the radio relays. Of the messages that wait, the newest is kept.`,
      );
    }
    sender.waiting = bytes;
  }

  private pass(topic: RadioTopic, sender: Sender, bytes: Uint8Array): void {
    if (this.limited) return this.post(topic, sender, bytes);
    const linked = this.latest().nodes.find((each) => each.name === sender.source)?.linked;
    for (const target of sender.targets) if (linked?.has(target)) topic.outputs.get(target)?.send(bytes);
  }

  /** Keeps a message for the mission's network. */
  private post(topic: RadioTopic, { source, targets }: Sender, bytes: Uint8Array): void {
    const outbox = this.outboxes.get(source) ?? { messages: [], bytes: 0 };
    this.outboxes.set(source, outbox);
    if (outbox.bytes >= MAX_OUTBOX_BYTES) {
      this.node.warn(`${source} sends over ${MAX_OUTBOX_BYTES >> 20} MiB by radio in a tick, and loses the rest.`);
      return;
    }
    outbox.bytes += bytes.length;
    const isBatch = topic === this.topics.get(policyRadioTopic(source));
    const { gossip, rest } = isBatch ? splitBatch(bytes) : { gossip: [], rest: bytes };
    if (rest) outbox.messages.push({ topic: String(topic.index), data: rest, to: targets });
    for (const message of gossip)
      outbox.messages.push({ ...message, to: targets.filter((target) => message.to?.includes(target) ?? true) });
  }
}
