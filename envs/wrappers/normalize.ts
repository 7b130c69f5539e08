import { InputError } from '../../src/core/errors.js';
import { mapValues, recordOf } from '../../src/core/record.js';
import { clamp } from '../../src/core/scalar.js';
import type { ByAgent, Env, ResetResult, StepResult } from '../env.js';
import { checkKeys } from '../spaces/dict.js';
import { Box, Dict, type Space } from '../spaces/index.js';
import { checkPositive } from '../spaces/space.js';
import { EnvWrapper } from './wrapper.js';

/** What a normaliser has learned, as plain JSON. Keep it with a checkpoint. */
export interface NormalizerStatistics {
  version: 1;
  /** By the path of each float array, such as `neighbors.features`. */
  observations: Record<string, Moments>;
  returns: Moments;
}

/** What `normalize` scales, and from which statistics it starts. */
export interface NormalizeOptions {
  /** Normalised numbers are cut off at plus and minus this. Default 10. */
  readonly clip?: number;
  /** If given, rewards are divided by the deviation of the return with this discount for each step. */
  readonly rewardDiscount?: number;
  /** Goes on from saved statistics. */
  readonly statistics?: NormalizerStatistics;
  /** Stops the statistics from changing, for evaluation. */
  readonly frozen?: boolean;
}

/** An environment under `normalize`. */
export interface NormalizedEnv<Observation, Action> extends Env<Observation, Action> {
  /** Returns the running statistics as JSON, to save with a checkpoint. */
  statistics(): NormalizerStatistics;
}

type NormalizedParts = Record<string, unknown>;

/** A float array of the observation. The rows of a masked table share their statistics, and empty rows stay zero. */
interface Leaf {
  readonly parents: readonly string[];
  readonly key: string;
  readonly path: string;
  readonly width: number;
  readonly masked: boolean;
}

const isFloatBox = (space: Space): space is Box => space instanceof Box && space.dtype === 'float32';

function leavesOf(space: Space, parents: string[] = []): Leaf[] {
  if (!(space instanceof Dict)) return [];
  const parts: Record<string, Space> = space.spaces;
  return Object.entries(parts).flatMap(([key, part]) => {
    if (!isFloatBox(part)) return leavesOf(part, [...parents, key]);
    const { mask } = parts;
    const masked =
      key === 'features' && mask instanceof Box && mask.flatSize * (part.shape.at(-1) ?? 0) === part.flatSize;
    const width = masked ? part.flatSize / mask.flatSize : part.flatSize;
    return [{ parents, key, path: [...parents, key].join('.'), width, masked }];
  });
}

function clippedSpace(space: Space, clip: number): Space {
  if (space instanceof Dict) return new Dict(mapValues<Space, Space>(space.spaces, (part) => clippedSpace(part, clip)));
  return isFloatBox(space) ? new Box(-clip, clip, space.shape) : space;
}

function checkStatistics(saved: NormalizerStatistics, leaves: readonly Leaf[]): void {
  if (saved.version > 1) throw new InputError('normalize: statistics are of a newer release. Update caric-gym.');
  const fits = (moments: Moments | undefined, width: number): boolean =>
    [moments?.mean, moments?.squares].every((list) => list?.length === width && list.every(Number.isFinite));
  const misfit = leaves.find(({ path, width }) => !fits(saved.observations?.[path], width));
  if (misfit || !fits(saved.returns, 1)) {
    throw new InputError(
      `normalize: statistics do not fit "${misfit?.path ?? 'returns'}". Use the options that made them.`,
    );
  }
}

interface Memory {
  statistics: NormalizerStatistics;
  returns: ByAgent<number>;
}

class NormalizeWrapper<Observation, Action> extends EnvWrapper<Observation, Action, Memory> {
  private readonly leaves: readonly Leaf[];
  private readonly space: Space<Observation>;

  constructor(
    env: Env<Observation, Action>,
    private readonly options: NormalizeOptions & { clip: number },
  ) {
    const leaves = leavesOf(env.observationSpace());
    if (options.statistics) checkStatistics(options.statistics, leaves);
    const statistics = structuredClone(options.statistics) ?? {
      version: 1,
      observations: Object.fromEntries(leaves.map(({ path, width }) => [path, newMoments(width)])),
      returns: newMoments(1),
    };
    super(env, 'normalisation', { statistics, returns: {} });
    this.leaves = leaves;
    this.space = clippedSpace(env.observationSpace(), options.clip) as Space<Observation>;
  }

  override observationSpace(agent?: string): Space<Observation> {
    // Throws on an unknown name.
    this.inner.observationSpace(agent);
    return this.space;
  }

  /** Returns the running statistics as JSON, to save with a checkpoint. */
  statistics(): NormalizerStatistics {
    return structuredClone(this.memory.statistics);
  }

  protected afterReset({ observations }: ResetResult<Observation>): void {
    this.memory.returns = recordOf(this.agents, () => 0);
    if (!this.options.frozen) this.forEachRow(observations, addRow);
  }

  protected afterStep({ observations, rewards }: StepResult<Observation>): void {
    const { frozen, rewardDiscount, clip } = this.options;
    const { statistics, returns } = this.memory;
    if (!frozen) this.forEachRow(observations, addRow);
    if (rewardDiscount === undefined) return;
    for (const agent in rewards) {
      returns[agent] = rewardDiscount * returns[agent] + rewards[agent];
      if (!frozen) addRow(statistics.returns, [returns[agent]], 0);
    }
    for (const agent in rewards)
      rewards[agent] = clamp(rewards[agent] / deviationOf(statistics.returns, 0), -clip, clip);
  }

  /** In place: the inner environment has handed these arrays over. */
  protected override present(observations: ByAgent<Observation>): ByAgent<Observation> {
    const { clip } = this.options;
    this.forEachRow(observations, (moments, values, offset) => {
      for (let i = 0; i < moments.mean.length; i++) {
        values[offset + i] = clamp((values[offset + i] - moments.mean[i]) / deviationOf(moments, i), -clip, clip);
      }
    });
    return observations;
  }

  private forEachRow(
    observations: ByAgent<Observation>,
    visit: (moments: Moments, values: Float32Array, offset: number) => void,
  ): void {
    for (const observation of Object.values(observations)) {
      for (const { parents, key, path, width, masked } of this.leaves) {
        const parent = parents.reduce((parts, name) => parts[name] as NormalizedParts, observation as NormalizedParts);
        const values = parent[key] as Float32Array;
        for (let row = 0; row * width < values.length; row++) {
          if (!masked || (parent.mask as Uint8Array)[row])
            visit(this.memory.statistics.observations[path], values, row * width);
        }
      }
    }
  }
}

/** Scales the float arrays of observations to zero mean and unit variance, by running statistics over all agents. */
export function normalize<Observation, Action>(
  env: Env<Observation, Action>,
  options: NormalizeOptions = {},
): NormalizedEnv<Observation, Action> {
  checkKeys(options, ['clip', 'rewardDiscount', 'statistics', 'frozen'], 'The second argument of normalize()');
  const { clip = 10, rewardDiscount = 1 } = options;
  checkPositive(clip, 'normalize: clip');
  if (!(rewardDiscount >= 0 && rewardDiscount <= 1))
    throw new InputError('normalize: rewardDiscount must be from 0 to 1.');
  return new NormalizeWrapper(env, { ...options, clip });
}

/** Running means and variances of the columns of rows, by Welford's method. Plain JSON. */
export interface Moments {
  count: number;
  mean: number[];
  /** The sum of squared deviations from the mean. */
  squares: number[];
}

export const newMoments = (width: number): Moments => ({
  count: 0,
  mean: Array<number>(width).fill(0),
  squares: Array<number>(width).fill(0),
});

export function addRow(moments: Moments, values: ArrayLike<number>, offset: number): void {
  const { mean, squares } = moments;
  moments.count++;
  for (let i = 0; i < mean.length; i++) {
    const deviation = values[offset + i] - mean[i];
    mean[i] += deviation / moments.count;
    squares[i] += deviation * (values[offset + i] - mean[i]);
  }
}

/** One until there are two rows to tell from, and never zero. */
export function deviationOf({ count, squares }: Moments, column: number): number {
  return count < 2 ? 1 : Math.sqrt(squares[column] / count + 1e-8);
}
