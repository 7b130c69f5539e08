import { expect, test } from 'vitest';
import { BATCH_TYPE, batchMessage, decodeBatch } from '../../../bridges/ros/batch.js';
import { messageType } from '../../../bridges/ros/messages.js';
import type { RawListener, RosGraphNode } from '../../../bridges/ros/node.js';
import { MAX_BURST, Router } from '../../../bridges/ros/sim/router.js';
import { observe } from '../../../bridges/ros/sim/state.js';
import { nodeIndices, policyRadioTopic } from '../../../bridges/ros/conversions.js';
import { changeRules, DEFAULT_RULES, type RuleChanges } from '../../../src/mission/rules.js';
import { explorer, missionOf } from '../../support/missions.js';

/** A router without sockets, on whose topic /chat the nodes `/a` and `/b` talk to all. */
async function chat(changes: RuleChanges = {}) {
  const mission = missionOf({
    fleet: [explorer('a', [0, 0, 5]), explorer('b', [9, 0, 5])],
    rules: changeRules(DEFAULT_RULES, changes),
  });
  const state = observe(mission, nodeIndices(mission.scene)).end;
  const heard: Record<string, string[]> = {};
  const relayed: Record<string, Uint8Array[]> = {};
  const warnings = new Set<string>();
  const listeners = new Map<string, RawListener>();
  let service!: (request: object, callerId: string) => Promise<{ result: string }>;
  const node = {
    advertiseService: (_: string, __: string, handle: typeof service) => (service = handle),
    advertiseUnknown: (topic: string) => ({
      send(bytes: Uint8Array) {
        (heard[topic] ??= []).push(`${Buffer.from(bytes)}`);
        (relayed[topic] ??= []).push(bytes);
      },
    }),
    subscribeRaw: (topic: string, _: object, listener: RawListener) => listeners.set(topic, listener),
    isSubscribed: (topic: string) => listeners.has(topic),
    warn: (message: string) => warnings.add(message),
  } as unknown as RosGraphNode;
  const router = new Router(node, mission, () => state);
  await router.start();
  const register = async (source: string, topic_name: string, targets = ['all']) =>
    (await service({ source, targets, topic_name, package_name: 'team', message_type: 'Text' }, `/${source}`)).result;
  for (const name of ['a', 'b']) await register(name, '/chat');
  const say = (name: string, text: string | Uint8Array, topic = '/chat') =>
    listeners.get(topic)!.onMessage(Buffer.from(text), `/${name}`);
  const tick = () => {
    mission.tick(Object.fromEntries(mission.nodeNames.map((name) => [name, { messages: router.takeOutbox(name) }])));
    for (const name of mission.nodeNames) router.deliver(name, mission.percept(name).messages);
  };
  return { mission, router, register, say, tick, heard, relayed, warnings };
}

const numbers = (count: number) => Array.from({ length: count }, (_, i) => `${i}`);

test('a node that sends once in each step of the clock loses nothing', async () => {
  const { router, say, heard, warnings } = await chat();
  for (const text of numbers(100)) {
    say('a', text);
    router.step();
  }
  expect([heard['/chat/b'], warnings.size]).toEqual([numbers(100), 0]);
});

test('of a flood, the first few pass at once and the newest in the next step, and others are still heard', async () => {
  const { router, say, heard, warnings } = await chat();
  for (let step = 0; step < 50; step++) router.step();
  for (const text of numbers(1000)) say('a', text);
  say('b', 'me too');
  for (let step = 0; step < 3; step++) router.step();
  expect(heard['/chat/gcs']).toEqual([...numbers(MAX_BURST), 'me too', '999']);
  expect([...warnings]).toEqual([expect.stringContaining('/a sends on /chat faster')]);
});

test('two nodes that answer each message with three settle at one message a step', async () => {
  const { router, say, heard } = await chat();
  const answerAll = (name: string) =>
    heard[`/chat/${name}`]?.splice(0).forEach(() => numbers(3).forEach((text) => say(name, text)));
  say('a', 'hello');
  for (let step = 0; step < 12; step++) {
    heard['/chat/gcs'] = [];
    for (const name of ['b', 'a']) answerAll(name);
    router.step();
    if (step > 5) expect(heard['/chat/gcs']).toHaveLength(2);
  }
});

test("under a scenario's radio limits, a tick takes only so many messages and bytes", async () => {
  const { router, say } = await chat({ radio: { delayS: 5 } });
  for (const text of numbers(1000)) say('a', text);
  for (let i = 0; i < MAX_BURST; i++) say('b', 'x'.repeat(600_000));
  expect(['a', 'b'].map((name) => router.takeOutbox(name)?.length)).toEqual([MAX_BURST, 2]);
});

test.each([
  [{ messages: { enabled: false } }, undefined],
  [{ messages: { lossProbability: 1 } }, undefined],
  [{ gossip: { enabled: false }, keyframes: { enabled: false } }, ['hello']],
])("a ROS node's own topic is on the channel for messages (%j)", async (radio, expected) => {
  const { say, tick, heard } = await chat({ radio });
  say('a', 'hello');
  tick();
  expect(heard['/chat/b']).toEqual(expected);
});

test.each([
  [{ messages: { enabled: false } }, ['gossip/have'], [], [false, 12]],
  [{ gossip: { enabled: false } }, ['note'], [], [true, 0]],
  [{ gossip: { delayS: 0.1 } }, ['note'], ['gossip/have'], [true, 12]],
])('the gossip of ros fly is on a channel of its own (%j)', async (radio, first, second, counted) => {
  const { mission, register, say, tick, relayed } = await chat({ radio });
  const [topic, type] = [policyRadioTopic('a'), messageType(BATCH_TYPE)];
  const sent = [
    { topic: 'note', data: 'hello' },
    { topic: 'gossip/have', data: Int32Array.of(1, 2, 3), to: ['b'] },
  ];
  await register('a', topic);
  say('a', type.encode(batchMessage(0, sent)), topic);
  const take = (name: string) =>
    (relayed[`${topic}/${name}`] ?? []).splice(0).flatMap((bytes) => decodeBatch(type.decode(bytes).data, 'a', name));
  for (const topics of [first, second]) {
    tick();
    const due = sent.filter((each) => topics.includes(each.topic));
    expect(take('b')).toEqual(due.map(({ topic, data }) => ({ from: 'a', topic, data, sentAtS: 0 })));
    expect(take('gcs')).toHaveLength(due.filter(({ to }) => !to).length);
  }
  expect([mission.radioUse.messageBytes > 0, mission.radioUse.gossipBytes]).toEqual(counted);
});

test('what is no batch passes as it is on the topic of ros fly', async () => {
  const { register, say, tick, heard } = await chat({ radio: { gossip: { enabled: false } } });
  await register('a', policyRadioTopic('a'));
  say('a', 'junk', policyRadioTopic('a'));
  tick();
  expect(heard[`${policyRadioTopic('a')}/b`]).toEqual(['junk']);
});

test('a message reaches only the targets that its sender named', async () => {
  const { register, say, heard } = await chat();
  await register('a', '/orders', ['b']);
  await register('b', '/orders', ['gcs']);
  say('a', 'for b', '/orders');
  expect(heard).toEqual({ '/orders/b': ['for b'] });
});

test('new topics are refused when the router is full, and a known one is not', async () => {
  const { register } = await chat();
  const results = [];
  for (const name of numbers(499)) results.push(await register('a', `/topic${name}`));
  expect(results.slice(-2)).toEqual(['success lah!', expect.stringMatching(/^fail liao!.*full/)]);
  expect(await register('a', '/chat')).toBe('success lah!');
});
