import { expect, test } from 'vitest';
import type { RawListener, RosGraphNode } from '../../../bridges/ros/node.js';
import { MAX_BURST, Router } from '../../../bridges/ros/sim/router.js';
import { observe } from '../../../bridges/ros/sim/state.js';
import { nodeIndices } from '../../../bridges/ros/conversions.js';
import { changeRules, type RuleChanges } from '../../../src/mission/rules.js';
import { explorer, missionOf } from '../../support/missions.js';

/** A router without sockets, on whose topic /chat the nodes `/a` and `/b` talk to all. */
async function chat(changes: RuleChanges = {}) {
  const mission = missionOf({ fleet: [explorer('a', [0, 0, 5]), explorer('b', [9, 0, 5])] });
  const state = observe(mission, nodeIndices(mission.scene)).end;
  const heard: Record<string, string[]> = {};
  const warnings = new Set<string>();
  const listeners = new Map<string, RawListener>();
  let service!: (request: object, callerId: string) => Promise<{ result: string }>;
  const node = {
    advertiseService: (_: string, __: string, handle: typeof service) => (service = handle),
    advertiseUnknown: (topic: string) => ({ send: (bytes: Buffer) => (heard[topic] ??= []).push(`${bytes}`) }),
    subscribeRaw: (topic: string, _: object, listener: RawListener) => listeners.set(topic, listener),
    isSubscribed: (topic: string) => listeners.has(topic),
    warn: (message: string) => warnings.add(message),
  } as unknown as RosGraphNode;
  const scene = { ...mission.scene, rules: changeRules(mission.scene.rules, changes) };
  const router = new Router(node, { nodeNames: mission.nodeNames, scene }, () => state);
  await router.start();
  const register = async (source: string, topic_name: string, targets = ['all']) =>
    (await service({ source, targets, topic_name, package_name: 'team', message_type: 'Text' }, `/${source}`)).result;
  for (const name of ['a', 'b']) await register(name, '/chat');
  const say = (name: string, text: string, topic = '/chat') =>
    listeners.get(topic)!.onMessage(Buffer.from(text), `/${name}`);
  return { router, register, say, heard, warnings };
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
