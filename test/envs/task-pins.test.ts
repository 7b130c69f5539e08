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
  'solo-v2': ['cc901dece765d3cc', '24e3e4ed3be84c82'],
  'team-v2': ['9008c6cd33b40ec1', '21a47bb14fc6b951'],
  'talk-v2': ['7d059fab85fd162d', 'fa2123abf26e7db5'],
  'swarm-v2': ['477fdeecee8f2d46', '182108dd92ee75cb'],
  'rough-v2': ['5e38bae3fbb21649', '21a47bb14fc6b951'],
  'caric-v2': ['153dd02bd5562194', '7a95659b8de08f65'],
  'unseen-v2': ['7872f6336c99b3d5', '21a47bb14fc6b951'],
};

const hashOf = (value: unknown) => createHash('sha256').update(canonicalJson(value)).digest('hex').slice(0, 16);

test.each(Object.keys(TASKS) as TaskName[])('%s keeps its options and its spaces', (task) => {
  const { observationSpace, actionSpace, featureNames } = spacesOf({ task });
  expect([TASKS[task], [observationSpace.toJSON(), actionSpace.toJSON(), featureNames]].map(hashOf)).toEqual(
    PINS[task],
  );
});
