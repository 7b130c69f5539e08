// A task's name fixes its options and its spaces. If a hash of a released task changes, give the new form a new name.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { spacesOf, TASKS, type TaskName } from '../../envs/index.js';
import { canonicalJson } from '../../scenarios/model/hash.js';

const PINS: Record<TaskName, [options: string, spaces: string]> = {
  'solo-v1': ['9aea5a03642dc42e', '76735f50aab364aa'],
  'team-v1': ['bdb50c90fa2c0421', '2d8208bed887da58'],
  'talk-v1': ['37bf148ee772f862', 'af9103b9f0b1c4cb'],
  'swarm-v1': ['6fe5120a473415a1', '557479292bb42dd6'],
  'rough-v1': ['e079a0013d367d2c', '2d8208bed887da58'],
  'viewpoint-v1': ['7a6f75f83f653c6f', 'aec3651786cde0ea'],
  'solo-v2': ['15374bfb0e9318e2', '1a03cf37d6a98502'],
  'team-v2': ['e7c885268970e85f', '156eedf4024a8213'],
  'talk-v2': ['2dfd73e3809d6cb2', 'd4d8c879a38cef61'],
  'swarm-v2': ['452aad652a415fe5', 'cd1f541f9b1a8b87'],
  'rough-v2': ['524e40262299892e', '156eedf4024a8213'],
  'caric-v2': ['7db334603eb750de', '74365e6e9fbab613'],
  'unseen-v2': ['2b24fd5243ff4ac0', '156eedf4024a8213'],
};

const hashOf = (value: unknown) => createHash('sha256').update(canonicalJson(value)).digest('hex').slice(0, 16);

test.each(Object.keys(TASKS) as TaskName[])('%s keeps its options and its spaces', (task) => {
  const { observationSpace, actionSpace, featureNames } = spacesOf({ task });
  expect([TASKS[task], [observationSpace.toJSON(), actionSpace.toJSON(), featureNames]].map(hashOf)).toEqual(
    PINS[task],
  );
});
