// A Python file as a policy. Its `policy(agent)` runs in a process of the user's own Python.
import { basename, dirname, resolve } from 'node:path';
import { z } from 'zod';
import { actorPolicy } from '../../envs/node/actor-policy.js';
import { resolveAgentConfig } from '../../envs/node/agent-config.js';
import type { NodeOptions, TaskName } from '../../envs/node/index.js';
import { parseWith } from '../../files/validate.js';
import { InputError } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import type { Policy } from '../../src/protocol/policy.js';
import { chargeCpu } from '../cpu-clock.js';
import { hashModule } from '../policy-module.js';
import type { Remakeable } from '../under-condition.js';
import { clientOptionsSchema, withModule, withOwnMap, type ClientOptions } from './client-options.js';
import { describeDrone } from './description.js';
import { PythonEndedError, PythonProcess } from './process.js';

const HOST = 'caric_gym._policy_host';

const answerSchema = z.object({ result: z.unknown().optional(), error: z.string().optional(), cpuS: z.number() });

/** What Python's random generators start from when a drone's function is made, given that drone's stream. */
export const pythonSeedOf = (random: Random): number => random.int(2 ** 31);

/** An exception of the user's code. The message has its traceback, which says more than this side's stack would. */
class PythonError extends Error {
  constructor(message: string) {
    super(message);
    this.stack = message;
  }

  override toString(): string {
    return this.message;
  }
}

function ask(process: PythonProcess, method: string, argument: object): unknown {
  const { result, error, cpuS } = answerSchema.parse(process.call({ method, argument }));
  chargeCpu(cpuS);
  if (error !== undefined) throw new PythonError(error);
  return result;
}

/** One loaded file. If its process ends, the next mission gets a new one. */
class PythonFile {
  options: ClientOptions = {};
  private process: PythonProcess;
  private made = 0;
  /** The drones' functions that nothing can call any more. */
  private readonly unused: number[] = [];
  private readonly registry = new FinalizationRegistry<number>((id) => this.unused.push(id));

  constructor(private readonly path: string) {
    this.process = this.start();
  }

  makeActor(agent: string, seed: number, description: object): (observation: unknown) => unknown {
    if (this.process.ended !== undefined) this.process = this.start();
    const { process } = this;
    const id = this.made++;
    ask(process, 'make', { actor: id, agent, seed, description, unused: this.unused.splice(0) });
    const actor = (observation: unknown): unknown => ask(process, 'act', { actor: id, observation });
    this.registry.register(actor, id);
    return actor;
  }

  private start(): PythonProcess {
    const process = new PythonProcess(HOST);
    let remedy =
      ' It needs the Python package caric-gym. Activate your environment, or name its interpreter in CARIC_GYM_PYTHON.';
    try {
      ask(process, 'greet', {});
      remedy = '';
      const options = ask(process, 'load', { path: resolve(this.path) });
      this.options = parseWith(clientOptionsSchema, options, `${this.path}: options`);
      return process;
    } catch (error) {
      process.close();
      if (!(error instanceof PythonError || error instanceof PythonEndedError)) throw error;
      throw new InputError(`Cannot load ${this.path}: ${error.message}${remedy}`, { cause: error });
    }
  }
}

/** Of this thread, by path and content. */
const loaded = new Map<string, PythonFile>();

/** The drones get the observations and actions of `task`, but for what the file's own `options` say. */
export async function pythonPolicy(path: string, task?: TaskName): Promise<Policy> {
  const key = `${resolve(path)} ${hashModule(path)}`;
  const file = loaded.get(key) ?? new PythonFile(path);
  loaded.set(key, file);
  const optionsModule = file.options.optionsModule && resolve(dirname(path), file.options.optionsModule);
  const own = await withModule({ ...file.options, optionsModule });
  const base = own.task ?? (own.scenario === undefined ? task : undefined);

  function withOptions(options: NodeOptions): Policy & Remakeable {
    const description = describeDrone(resolveAgentConfig(options), base);
    const policy = actorPolicy(
      basename(path, '.py'),
      options,
      ({ self }, random) => file.makeActor(self, pythonSeedOf(random), description) as never,
    );
    return { ...policy, withOptions };
  }

  try {
    return withOptions(withOwnMap({ ...own, task: base }));
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: options: ${error.message}`, { cause: error }) : error;
  }
}
