// Which releases, code and machines took a run's steps. Checkpoints leave that out, so that equal runs give equal files.
import { cpus } from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { codeHash } from '../../src/core/code-hash.js';
import { PACKAGE_VERSION } from '../../src/core/package.js';

/** Null where a run has lost its manifest. */
const fact = z.string().nullable().default(null);

const buildSchema = z.object({
  packageVersion: fact,
  codeHash: fact,
  nodeVersion: fact,
  platform: fact,
  processor: fact,
  backend: fact,
});

const spanSchema = buildSchema.extend({ firstStep: z.int(), lastStep: z.int() });

export type Build = z.infer<typeof buildSchema>;

/** A build, and the steps of `metrics.jsonl` that it took. */
export type BuildSpan = z.infer<typeof spanSchema>;

export const presentBuild = (backend: string): Build => ({
  packageVersion: PACKAGE_VERSION,
  codeHash: codeHash(),
  nodeVersion: process.version,
  platform: `${process.platform}-${process.arch}`,
  processor: cpus().at(0)?.model ?? null,
  backend,
});

export const buildOf = (span: BuildSpan): Build => buildSchema.parse(span);

/** What took the `steps` that are saved. A kill can leave the manifest a step ahead of those. */
export function storedBuilds(manifest: Record<string, unknown> | undefined, steps: number): BuildSpan[] {
  const only = { ...buildSchema.catch(buildSchema.parse({})).parse(manifest), firstStep: 1, lastStep: steps };
  const spans = z.array(spanSchema).min(1).catch([only]).parse(manifest?.builds);
  return spans
    .filter(({ firstStep }) => firstStep <= steps)
    .map((span) => ({ ...span, lastStep: Math.min(span.lastStep, steps) }));
}

/** The spans once `build` has taken this step. */
export function withStep(spans: readonly BuildSpan[], build: Build, step: number): BuildSpan[] {
  const last = spans.at(-1);
  return last && isDeepStrictEqual(buildOf(last), build)
    ? spans.with(-1, { ...last, lastStep: step })
    : [...spans, { ...build, firstStep: step, lastStep: step }];
}
