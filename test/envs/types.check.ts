// Compiled against the built package and never run: the types of observations and actions follow from the options.
import { Box, flatten, makeEnv, makeVectorEnv, stackFrames, type EnvOptions, type Rows } from 'caric-gym';
import { expectTypeOf } from 'vitest';

const mine = { name: 'mine', space: () => new Box(0, 1, [1]), observe: () => Float32Array.of(0) } as const;
const chooser = await makeEnv({
  scenario: 'crane',
  action: 'viewpoint',
  observation: ['odometry', { type: 'voxels', size: 5 }, 'candidates', mine],
});
const seen = stackFrames(chooser, 2).reset().observations.a;
expectTypeOf<keyof typeof seen>().toEqualTypeOf<'odometry' | 'voxels' | 'candidates' | 'mine' | 'action_mask'>();
expectTypeOf(seen.voxels).toEqualTypeOf<Uint8Array>();
expectTypeOf(seen.candidates).toEqualTypeOf<Rows>();
expectTypeOf(seen.mine).toExtend<Float32Array>();
expectTypeOf(chooser.actionSpace().sample()).toEqualTypeOf<number>();
flatten(chooser.observationSpace(), seen);
// @ts-expect-error A choice is a number.
chooser.step({ a: [1] });

const plain = await makeEnv({ scenario: 'crane' });
expectTypeOf<keyof ReturnType<typeof plain.reset>['observations']['a']>().toEqualTypeOf<
  'odometry' | 'gimbal' | 'mission' | 'neighbors'
>();
plain.step({ a: [0, 0, 1, 0, 0, 0], b: plain.actionSpace().sample() });
// @ts-expect-error No message was asked for.
plain.step({ a: { action: [0, 0, 1, 0, 0, 0], message: [1] } });

const talker = await makeEnv({ scenario: 'crane', action: 'command', observation: ['messages'] });
talker.step({
  a: { flight: { position: [0, 0, 2] } },
  b: { action: {}, message: [1] },
  c: talker.actionSpace().sample(),
});

const vector = await makeVectorEnv({ scenario: 'crane', action: 'viewpoint', messageWidth: 2 }, { count: 2 });
expectTypeOf(vector.sampleActions().action).toExtend<Int32Array>();
expectTypeOf(
  (await vector.step({ action: [0], message: [0] })).observations.candidates.mask,
).toEqualTypeOf<Uint8Array>();

declare const anyOptions: EnvOptions;
const loose = await makeEnv(anyOptions);
loose.step({ a: loose.actionSpace().sample(loose.reset().observations.a.action_mask) });
const fromModule = await makeVectorEnv(new URL('file:///options.js'), { count: 2 });
await fromModule.step(fromModule.sampleActions());

// @ts-expect-error There is no such builder.
await makeEnv({ scenario: 'crane', observation: ['voxel'] });
