import { loadScenario } from '../../scenarios/storage/load.js';
import type { Scenario } from '../../scenarios/model/scenario.js';
import { InputError, messageOf } from '../../src/core/errors.js';
import { adoptGeometry, geometryOf, type SharedGeometry } from '../../src/geometry/geometry.js';
import type { Scene } from '../../src/mission/scene.js';
import type { CaricEnv } from '../caric-env.js';
import type { Env } from '../env.js';
import { completeOptions, makeEnv } from '../make-env.js';
import { holdsCode, type EnvOptions } from '../options.js';
import { isRecord } from '../spaces/space.js';

/** Options with their scenario loaded, or a user's function that makes an environment. */
export type EnvSource = (EnvOptions & { scenario: Scenario }) | (() => Env | Promise<Env>);

/** An environment source as it travels to a worker. */
export interface PortableEnvSource {
  /** Plain options, or the URL of a module. */
  readonly source: EnvOptions | string;
  /** A fixed scene, whose triangles and ray-casting tree all threads share. */
  readonly shared?: { readonly scene: Scene; readonly geometry: SharedGeometry };
}

async function importEnvModule(href: string): Promise<unknown> {
  let module: { default?: unknown };
  try {
    module = (await import(href)) as typeof module;
  } catch (error) {
    throw new InputError(`${href} could not be loaded: ${messageOf(error)}`, { cause: error });
  }
  if (typeof module.default === 'function' || isRecord(module.default)) return module.default;
  throw new InputError(
    `${href} must export by default the options of makeEnv, or a function that makes an environment.`,
  );
}

export async function openEnvSource({ source, shared }: PortableEnvSource): Promise<EnvSource> {
  const given = typeof source === 'string' ? await importEnvModule(source) : source;
  if (typeof given === 'function') return given as EnvSource;
  if (shared) adoptGeometry(shared.geometry);
  const options = completeOptions(given as EnvOptions);
  return { ...options, scenario: await loadScenario(shared?.scene ?? options.scenario) };
}

async function makeOne(envSource: EnvSource): Promise<Env> {
  if (typeof envSource === 'function') return envSource();
  const env = (await makeEnv(envSource)) as unknown as CaricEnv;
  env.reuseMemory();
  return env;
}

/** `count` environments, of which the first may be `made` already. */
export async function makeEnvs(envSource: EnvSource, count: number, made: readonly Env[] = []): Promise<Env[]> {
  const envs = [...made];
  while (envs.length < count) envs.push(await makeOne(envSource));
  if (new Set(envs).size < count) throw new InputError('The function must make a new environment at each call.');
  return envs;
}

export function portable(source: EnvOptions | string, envSource: EnvSource): PortableEnvSource {
  let shared: PortableEnvSource['shared'];
  if (typeof envSource !== 'function' && !envSource.scenario.generated) {
    const scene = envSource.scenario.scene(0);
    const geometry = geometryOf(scene.triangles).share();
    shared = { scene: { ...scene, triangles: geometry.triangles }, geometry };
  }
  if (typeof source === 'string') return { source, shared };
  const plain = shared ? { ...source, scenario: shared.scene } : source;
  const code = Object.entries(plain).find(([, value]) => holdsCode(value));
  if (code) {
    throw new InputError(
      `${code[0]} holds code, which cannot be sent to a worker. ` +
        'Export the options by default from a module, and give makeVectorEnv the URL of that module.',
    );
  }
  return { source: plain, shared };
}
