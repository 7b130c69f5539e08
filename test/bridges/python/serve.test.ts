import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { makeEnv } from '../../../envs/index.js';
import { decodeFrame, encodeFrame, readFrames } from '../../../evaluation/python/frames.js';
import { CLI, tempDir } from '../../support/cli.js';

const GREETING = 'caric-gym serve 1\n';
const options = { scenario: 'mixed:tiny', profile: 'fast' } as const;

/** Runs the built command until its input ends. */
async function converse(...requests: (Buffer | [method: string, argument?: unknown])[]) {
  const input = Buffer.concat(
    requests.map((each) => (Buffer.isBuffer(each) ? each : encodeFrame({ method: each[0], argument: each[1] }))),
  );
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, 'serve'], { input });
  expect(stdout.toString('utf8', 0, GREETING.length)).toBe(GREETING);
  const answers = [];
  for await (const frame of readFrames(Readable.from([stdout.subarray(GREETING.length)]))) {
    answers.push(decodeFrame(frame));
  }
  return { status, answers, stderr: stderr.toString() };
}

const refusal = (message: RegExp) => ({ error: { kind: 'input', message: expect.stringMatching(message) } });

describe('serve', () => {
  it('answers as the environment does, goes on after bad requests, and ends with its input', async () => {
    const env = await makeEnv(options);
    const first = env.reset({ seed: 4 });
    const actions = Object.fromEntries(env.agents.map((agent) => [agent, env.actionSpace(agent).sample()]));
    const { status, answers } = await converse(
      ['step'],
      encodeFrame(null),
      ['open', { options: { ...options, agents: [] } }],
      ['open', { options }],
      ['open', { options }],
      ['reset', { seed: 4 }],
      ['step', {}],
      ['step', actions],
    );
    expect(status).toBe(0);
    expect(answers).toMatchObject([
      refusal(/must be one of open/),
      refusal(/must be an object/),
      refusal(/agents is empty/),
      { result: { possibleAgents: env.possibleAgents, observationSpace: env.observationSpace().toJSON() } },
      refusal(/must be one of reset, step/),
      { result: { ...first, seed: 4 } },
      refusal(/needs an action/),
      { result: env.step(actions) },
    ]);
  });

  it("keeps a policy's output apart from the frames, and reports what it throws", async () => {
    const policy = join(tempDir(), 'policy.mjs');
    writeFileSync(policy, "export default { drone() { console.log('hello'); throw new Error('no plan'); } };");
    const { answers, stderr } = await converse(
      ['open', { options: { ...options, policy, agents: [0] }, vector: { count: 1 } }],
      ['reset'],
    );
    expect(answers[1]).toEqual({ error: { kind: 'failure', message: expect.stringContaining('no plan') } });
    expect(stderr).toBe('hello\n');
  });

  it('refuses text', async () => {
    const { status, stderr } = await converse(Buffer.from('{"method": "open"}\n'));
    expect([status, stderr]).toEqual([2, expect.stringContaining('is for the Python client')]);
  });
});
