// A policy's messages over CARIC's router. It keeps one message for each topic, so each node has a topic of its
// own, and sends all that it has to say in a tick as one message.
import { InputError } from '../../../src/core/errors.js';
import type { Message, OutgoingMessage } from '../../../src/protocol/message.js';
import { BATCH_TYPE as TYPE, batchMessage, decodeBatch } from '../batch.js';
import { policyRadioTopic as topicOf } from '../conversions.js';
import type { RosGraphNode, Publisher } from '../node.js';

/** One node's end of the radio. */
export class Radio {
  private inbox: Message[] = [];
  /** The nodes whose topic the router has begun to pass on to this one. */
  private readonly heard = new Set<string>();

  private constructor(
    private readonly publisher: Publisher<typeof TYPE>,
    private readonly others: readonly string[],
  ) {}

  /** Registers the node's topic with the router, and listens to those of the `others`. */
  static async open(node: RosGraphNode, self: string, others: readonly string[]): Promise<Radio> {
    const [package_name, message_type] = TYPE.split('/');
    const request = {
      source: self,
      targets: ['all'],
      topic_name: node.resolve(topicOf(self)),
      package_name,
      message_type,
    };
    const { result } = await node.call('/create_ppcom_topic', 'caric_mission/CreatePPComTopic', request);
    if (result.startsWith('fail')) throw new InputError(`The radio router refuses ${self}: ${result}`);
    const radio = new Radio(await node.advertise(topicOf(self), TYPE), others);
    for (const from of others) {
      node.subscribe(
        `${topicOf(from)}/${self}`,
        TYPE,
        ({ data }) => radio.inbox.push(...decodeBatch(data, from, self)),
        {
          onConnect: () => radio.heard.add(from),
        },
      );
    }
    return radio;
  }

  get connected(): boolean {
    return this.publisher.subscribed && this.others.every((name) => this.heard.has(name));
  }

  send(timeS: number, messages: readonly OutgoingMessage[]): void {
    if (messages.length === 0) return;
    this.publisher.publish(() => batchMessage(timeS, messages));
  }

  /** Hands over what has come. As in a direct run, a message arrives in a later tick than that of its sending. */
  receive(timeS: number): Message[] {
    const arrived = this.inbox.filter(({ sentAtS }) => sentAtS < timeS);
    this.inbox = this.inbox.filter(({ sentAtS }) => sentAtS >= timeS);
    return arrived;
  }
}
