import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ActorNetwork } from '../../../agents/learned/actor.js';
import { decodeActor, encodeCheckpoint } from '../../../agents/learned/checkpoint.js';
import { codecOf } from '../../../agents/learned/codec.js';
import { checkpointPolicy } from '../../../agents/learned/policy.js';
import { decodeTensorFile, encodeTensorFile } from '../../../nn/tensor-file.js';
import { spacesOf } from '../../../envs/node/index.js';
import { InputError } from '../../../src/core/errors.js';
import { CANDIDATE_FEATURE_NAMES, CANDIDATE_FEATURES } from '../../../onboard/autopilot/features.js';
import { tempDir } from '../../support/cli.js';

const NODE = { action: 'viewpoint', observation: ['gimbal', 'candidates'], candidateCount: 2 } as const;
const codec = codecOf(NODE, { hidden: [2], features: ['climb', 'gain'] });
const bytes = encodeCheckpoint({ actor: new ActorNetwork(codec.network), codec });

function edited(key: string, edit: (value: string) => string) {
  const { metadata, tensors } = decodeTensorFile(bytes);
  return encodeTensorFile({ metadata: { ...metadata, [key]: edit(metadata[key]) }, tensors });
}

test('a checkpoint finds its features by name, among any others', () => {
  const observation = spacesOf(NODE).observationSpace.sample();
  const feature = (row: number, name: 'climb' | 'gain') =>
    observation.candidates.features[row * CANDIDATE_FEATURES + CANDIDATE_FEATURE_NAMES.indexOf(name)];
  expect([...decodeActor(bytes).codec.encode(observation)]).toEqual([
    ...observation.gimbal,
    ...[0, 0, 1, 0],
    ...[0, 0, 0, 1],
    ...[0, 1].flatMap((row) => [feature(row, 'climb'), feature(row, 'gain'), 0, 0]),
    ...observation.action_mask,
  ]);
});

test.each([
  ['empty', new Uint8Array(), 'it is no safetensors file'],
  ['text', Buffer.from('version https://git-lfs.github.com/spec/v1'), 'it is no safetensors file'],
  ['cut short', bytes.slice(0, -4), 'it is cut short'],
  ['of another program', edited('format', () => 'pt'), 'it was not written by'],
  ['newer', edited('version', () => '4'), 'it has version 4, and this release reads up to 3. Update caric-gym'],
  ['damaged', edited('actor', (json) => json.slice(1)), 'its header is damaged'],
  [
    'of other features',
    edited('actor', (json) => json.replace('climb', 'luck')),
    'this release has no candidate feature "luck"',
  ],
  ['of other observations', edited('actor', (json) => json.replace('gimbal', 'odometry')), 'its network does not fit'],
  ['poisoned', Buffer.from(bytes).fill(0xff, bytes.length - 4), '"actor.direct.bias" holds a value that is not finite'],
])('a file that is %s is refused by name', (_, content, reason) => {
  const path = join(tempDir(), 'my.safetensors');
  writeFileSync(path, content);
  expect(() => checkpointPolicy(path)).toThrow(InputError);
  expect(() => checkpointPolicy(path)).toThrow(`${path}: ${reason}`);
});

test('a folder without a best checkpoint says which file it lacks', () => {
  expect(() => checkpointPolicy(tempDir())).toThrow('best.safetensors: there is no such file');
});
