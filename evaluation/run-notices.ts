// What the folders of training runs say that makes an entry's figures mean less than they seem to.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { checkpointFile } from '../agents/learned/checkpoint.js';
import { groupBy } from './entries.js';
import { MANIFEST_FILE } from './folder.js';

const trainingSchema = z.object({ kind: z.literal('train'), complete: z.boolean(), config: z.looseObject({}) });

/** The manifest of the run that wrote a checkpoint, if it lies beside it. */
function trainingOf(source: string): z.infer<typeof trainingSchema> | undefined {
  try {
    return trainingSchema.parse(JSON.parse(readFileSync(join(dirname(checkpointFile(source)), MANIFEST_FILE), 'utf8')));
  } catch {
    return undefined;
  }
}

/** A sentence for each run that is unfinished, and for each that repeats the training seed of another in its entry. */
export function runNotices(checkpoints: readonly { name: string; source: string }[]): string[] {
  return groupBy(checkpoints, ({ name }) => name).flatMap((runs) => {
    const trainings = runs.map(({ source }) => trainingOf(source));
    return runs.flatMap(({ name, source }, i) => {
      const training = trainings[i];
      if (!training) return [];
      const twin = trainings.findIndex((other) => isDeepStrictEqual(other?.config, training.config));
      const repeats = `${name}: ${runs[twin].source} and ${source} have one config and training seed, so the intervals are too narrow.`;
      return [
        ...(training.complete ? [] : [`The training of ${source} has not finished.`]),
        ...(twin < i ? [repeats] : []),
      ];
    });
  });
}
