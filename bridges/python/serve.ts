import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { makeEnv, makeVectorEnv, type Env, type VectorEnv, type VectorEnvOptions } from '../../envs/index.js';
import { isRecord, checkOneOf } from '../../envs/spaces/space.js';
import { parseWith } from '../../scenarios/files/validate.js';
import { SEEDS } from '../../scenarios/model/seeds.js';
import { InputError, messageOf } from '../../src/core/errors.js';
import { tuneHeapForSteps } from '../../src/core/heap.js';
import { packagePath } from '../../src/core/package.js';
import { decodeFrame, encodeFrame, GREETING, readFrames, type WireFrame } from './frames.js';
import { resolveOptions, wireOptionsSchema } from './options.js';

async function answer(session: EnvSession, frame: WireFrame): Promise<Buffer> {
  try {
    const request = decodeFrame(frame);
    if (!isRecord(request)) throw new InputError('A request must be an object with a method and an argument.');
    return encodeFrame({ result: await session.call(request.method, request.argument) });
  } catch (error) {
    if (error instanceof InputError) return encodeFrame({ error: { kind: 'input', message: error.message } });
    const message = (error instanceof Error && error.stack) || messageOf(error);
    return encodeFrame({ error: { kind: 'failure', message } });
  }
}

/** Sends the greeting, and then answers each request in turn until the input ends. */
export async function serve(input: AsyncIterable<Buffer>, write: (bytes: Buffer) => void): Promise<void> {
  tuneHeapForSteps();
  const session = new EnvSession();
  write(Buffer.from(GREETING));
  try {
    for await (const frame of readFrames(input)) write(await answer(session, frame));
  } finally {
    await session.close();
  }
}

const OPTIONS_MODULE = pathToFileURL(packagePath('dist', 'bridges', 'python', 'options-module.js'));

const openSchema = z.strictObject({ options: wireOptionsSchema, vector: z.looseObject({}).optional() });

/** Each takes the argument as it came, since the environment checks what it is given. */
type EnvMethods = Record<string, (argument: never) => unknown>;

const envMethods = (env: Env): EnvMethods => ({
  reset: (options) => ({ ...env.reset(options), agents: env.agents, seed: env.seed }),
  step: (actions) => ({ ...env.step(actions), agents: env.agents }),
  state: () => env.state(),
  render: (options) => env.renderRgb(options),
  snapshot: () => env.snapshot(),
  restore: (snapshot) => ({ observations: env.restore(snapshot), agents: env.agents, seed: env.seed }),
});

const vectorMethods = (vector: VectorEnv): EnvMethods => ({
  reset: (options) => vector.reset(options),
  step: (actions) => vector.step(actions),
  sampleActions: () => vector.sampleActions(),
});

/** What one client has opened: an environment, or a vector of them. */
export class EnvSession {
  private methods: EnvMethods = { open: (argument) => this.open(argument) };
  private vector: VectorEnv | undefined;

  call(method: unknown, argument: unknown): unknown {
    checkOneOf(method, Object.keys(this.methods), 'The method');
    return this.methods[method](argument as never);
  }

  async close(): Promise<void> {
    await this.vector?.close();
  }

  /** Answers with all that never changes: the agents and the spaces. */
  private async open(argument: unknown): Promise<object> {
    const { options: given, vector: settings } = parseWith(openSchema, argument, 'open');
    if (given.agents?.length === 0) throw new InputError('agents is empty. Name one drone or more, or leave it out.');
    const options = await resolveOptions(given);
    if (settings) {
      const holdsCode = given.policy !== undefined || given.agents !== undefined;
      const source = holdsCode ? new URL(`?${encodeURIComponent(JSON.stringify(given))}`, OPTIONS_MODULE) : options;
      // A result is copied into its frame before the next step overwrites it.
      const vector = await makeVectorEnv(source, { ...(settings as unknown as VectorEnvOptions), reuseBuffers: true });
      this.vector = vector as VectorEnv;
      this.methods = vectorMethods(this.vector);
      const { possibleAgents, observationSpace, actionSpace, stateSpace } = vector;
      return { possibleAgents, observationSpace, actionSpace, stateSpace, trainingSeeds: SEEDS.train };
    }
    const env = (await makeEnv(options)) as Env;
    this.methods = envMethods(env);
    return {
      possibleAgents: env.possibleAgents,
      observationSpace: env.observationSpace(),
      actionSpace: env.actionSpace(),
      stateSpace: env.stateSpace,
      trainingSeeds: SEEDS.train,
      stepS: env.settings.stepS,
    };
  }
}
