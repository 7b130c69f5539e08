import { describe, expect, test } from 'vitest';
import { changeRules, DEFAULT_RULES } from '../../../src/mission/rules.js';
import { DEFAULT_RADIO } from '../../../src/protocol/defaults.js';
import type { ChannelSpec, RadioSpec } from '../../../src/protocol/specs.js';
import { block, explorer, missionOf, photographer } from '../../support/missions.js';

const CHANNELS = ['messages', 'gossip', 'keyframes'] as const;
const BYTES = { messages: 'messageBytes', gossip: 'gossipBytes', keyframes: 'keyframeBytes' } as const;
const SENDING_TICKS = 400;

/**
 * `a` sends 40 bytes of messages and of gossip in each tick, and a keyframe in every other. Gives, for each channel, the
 * ticks in which what reached `b` was sent and arrived, and the bytes that were counted.
 */
function traffic(radio: Partial<RadioSpec>, seed = 0) {
  const scout = explorer('a', [0, 0, 5]);
  const lidar = { ...scout.lidar!, keyframeIntervalS: 0.1, keyframeDistanceM: 0.01 };
  const fleet = [{ ...scout, lidar }, photographer('b', [-5, 0, 5])];
  const triangles = block([5, -99, 0], [6, 99, 30]);
  const mission = missionOf({ fleet, triangles, rules: { radio: { ...DEFAULT_RADIO, ...radio } } }, seed);
  const messages = ['note', 'gossip/entry'].map((topic) => ({ topic, data: new Int32Array(10) }));
  const log = () => [] as { sent: number; arrived: number }[];
  const heard = { messages: log(), gossip: log(), keyframes: log() };
  for (let arrived = 1; arrived <= SENDING_TICKS + 60; arrived++) {
    mission.tick(arrived <= SENDING_TICKS ? { a: { flight: { velocity: [0, 1, 0] }, messages } } : {});
    const percept = mission.percept('b');
    for (const { topic, sentAtS } of percept.messages)
      heard[topic === 'note' ? 'messages' : 'gossip'].push({ sent: Math.round(10 * sentAtS), arrived });
    for (const { timeS } of percept.keyframes) heard.keyframes.push({ sent: Math.round(10 * timeS), arrived });
  }
  const of = (channel: (typeof CHANNELS)[number]) => ({
    heard: heard[channel],
    bytes: mission.radioUse[BYTES[channel]],
  });
  return { messages: of('messages'), gossip: of('gossip'), keyframes: of('keyframes') };
}

const open = traffic({});
const lossyLink = traffic({ lossProbability: 0.3 });

test('each kind of traffic is counted apart', () => {
  expect([open.messages.bytes, open.gossip.bytes]).toEqual([40 * SENDING_TICKS, 40 * SENDING_TICKS]);
  expect([open.messages.heard.length, open.gossip.heard.length]).toEqual([SENDING_TICKS, SENDING_TICKS]);
  expect(open.keyframes.heard.length).toBeGreaterThan(190);
  expect(open.keyframes.bytes).toBeGreaterThan(1000 * open.keyframes.heard.length);
});

test('the channels lose different packets', () => {
  expect(lossyLink.messages.heard).not.toEqual(lossyLink.gossip.heard);
});

describe.each(CHANNELS)('%s', (channel) => {
  const limited = (limits: Partial<ChannelSpec>, link: Partial<RadioSpec> = {}, seed = 0) =>
    traffic({ ...link, [channel]: limits }, seed)[channel];
  const { heard, bytes } = open[channel];
  /** Half of what is offered. */
  const bandwidthBytesPerS = bytes / (SENDING_TICKS / 10) / 2;

  test('switched off, sends and counts nothing', () => {
    expect(limited({ enabled: false })).toEqual({ heard: [], bytes: 0 });
  });

  test("loses its share by the seed, on top of the link's, and counts what is lost", () => {
    const lossy = limited({ lossProbability: 0.25 });
    expect(Math.abs(lossy.heard.length / heard.length - 0.75)).toBeLessThan(0.08);
    expect(lossy.bytes).toBe(bytes);
    expect(limited({ lossProbability: 0.25 })).toEqual(lossy);
    expect(limited({ lossProbability: 0.25 }, {}, 1).heard).not.toEqual(lossy.heard);
    const both = limited({ lossProbability: 0.5 }, { lossProbability: 0.5 });
    expect(Math.abs(both.heard.length / heard.length - 0.25)).toBeLessThan(0.08);
  });

  test("adds its delay to the link's", () => {
    const later = (ticks: number) => heard.map(({ sent, arrived }) => ({ sent, arrived: arrived + ticks }));
    expect(limited({ delayS: 0.3 })).toEqual({ heard: later(3), bytes });
    expect(limited({ delayS: 0.3 }, { delayS: 0.5 }).heard).toEqual(later(8));
  });

  test('queues what its bandwidth does not carry, and drops it past a second of backlog', () => {
    const slow = limited({ bandwidthBytesPerS });
    expect(Math.abs(slow.bytes / bytes - 0.5)).toBeLessThan(0.06);
    expect(Math.abs(slow.heard.length / heard.length - 0.5)).toBeLessThan(0.06);
    const longestWait = Math.max(...slow.heard.map(({ sent, arrived }) => arrived - sent));
    expect(longestWait).toBeGreaterThanOrEqual(10);
    expect(longestWait).toBeLessThan(20);
  });

  test.each([{ enabled: false }, { lossProbability: 0.5 }, { delayS: 1 }, { bandwidthBytesPerS }])(
    'with %j, leaves the other traffic as it was, down to its losses',
    (limits) => {
      const changed = traffic({ lossProbability: 0.3, [channel]: limits });
      expect(changed[channel]).not.toEqual(lossyLink[channel]);
      expect({ ...changed, [channel]: null }).toEqual({ ...lossyLink, [channel]: null });
    },
  );

  test('losing all of it is the same for receivers as muting it', () => {
    const [lost, muted] = [{ lossProbability: 1 }, { enabled: false }].map((limits) => {
      const all = traffic({ lossProbability: 0.3, [channel]: limits });
      return CHANNELS.map((each) => all[each].heard);
    });
    expect(lost).toEqual(muted);
  });
});

test("a change to one of a channel's settings keeps its others", () => {
  const lossy = changeRules(DEFAULT_RULES, { radio: { gossip: { lossProbability: 0.5 } } });
  const { radio } = changeRules(lossy, { radio: { gossip: { delayS: 1 } } });
  expect(radio).toEqual({ ...DEFAULT_RADIO, gossip: { lossProbability: 0.5, delayS: 1 } });
});
