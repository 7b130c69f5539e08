// A node's commands must follow from its briefing, its random stream and its percepts alone. A policy whose nodes
// shared a map, a cache or a counter, or read the simulator, would act otherwise in a process of its own.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { expect, test } from 'vitest';
import { builtInPolicy, POLICY_NAMES } from '../../agents/registry.js';
import { runMission } from '../../envs/make-env.js';
import { packagePath } from '../../src/core/package.js';
import type { Random, RandomState } from '../../src/core/random.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, NodePolicy, Policy } from '../../src/protocol/policy.js';
import { tempDir } from '../support/cli.js';

const SCENARIO = 'mixed:tiny:budgetS=40';

interface NodeLog {
  readonly role: 'drone' | 'station';
  readonly briefing: Briefing;
  readonly randomState: RandomState;
  readonly percepts: Percept[];
  readonly commands: Command[];
}

/** Flies a mission, and logs all that goes into each node and comes out of it. */
async function logMission(policy: Policy) {
  const logs: NodeLog[] = [];
  const logged =
    (role: NodeLog['role']) =>
    (briefing: Briefing, random: Random): NodePolicy => {
      const log: NodeLog = structuredClone({ role, briefing, randomState: random.state(), percepts: [], commands: [] });
      logs.push(log);
      const node = policy[role]!(briefing, random);
      return {
        act(percept) {
          log.percepts.push(structuredClone(percept));
          const command = node.act(percept);
          log.commands.push(structuredClone(command));
          return command;
        },
      };
    };
  const watched = { name: policy.name, drone: logged('drone'), station: policy.station && logged('station') };
  await runMission(SCENARIO, watched, { seed: 1, profile: 'fast' });
  return logs;
}

/** The first tick in which a node of the built-in `policy`, alone in a new process, departs from its log; or −1. */
function firstDeparture(policy: string, { commands, ...log }: NodeLog) {
  const dir = tempDir();
  const [logFile, commandsFile] = [join(dir, 'log'), join(dir, 'commands')];
  writeFileSync(logFile, serialize({ policy, ...log }));
  execFileSync(process.execPath, [packagePath('test', 'fixtures', 'replay-node.mjs'), logFile, commandsFile]);
  const replayed = structuredClone(deserialize(readFileSync(commandsFile))) as Command[];
  const logged = structuredClone(deserialize(serialize(commands))) as Command[];
  return logged.findIndex((command, tick) => !isDeepStrictEqual(command, replayed[tick]));
}

test.each(POLICY_NAMES)('each node of %s, replayed alone in a new process, gives the same commands', async (name) => {
  const logs = await logMission((await builtInPolicy(name))!);
  const roles = logs.map(({ briefing: { fleet, self } }) => fleet.find((drone) => drone.name === self)?.role);
  expect(roles).toEqual(expect.arrayContaining(['explorer', 'photographer']));
  for (const log of logs) {
    expect(log.percepts.length).toBeGreaterThan(50);
    expect(firstDeparture(name, log), log.briefing.self).toBe(-1);
  }
});

test('the replay shows up drones that share anything, here one random stream', async () => {
  const honest = (await builtInPolicy('random'))!;
  let shared: Random | undefined;
  const [first] = await logMission({
    ...honest,
    drone: (briefing, random) => honest.drone(briefing, (shared ??= random)),
  });
  expect(firstDeparture('random', first)).toBeGreaterThanOrEqual(0);
});
