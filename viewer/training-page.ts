import type { StoredRun } from '../training/output/read-run.js';
import { curvesPage, type Curves } from './page.js';

const CHARTS = {
  validationQ: 'Q on the validation seeds, with a ring on the best checkpoint',
  trainQ: 'Q in training, with exploration',
  trainCrashes: 'Crashes a mission in training',
  entropy: 'Entropy',
  explainedVariance: 'Share of the variance of returns that the critic explains',
  kl: 'KL divergence from the actor that flew',
};

export type NamedRun = StoredRun & { readonly name: string };

/** The learning curves of some runs on the same axes, with a table of their best checkpoints and of how they differ. */
export function trainingPage(title: string, runs: readonly NamedRun[], facts?: Curves['facts']): string {
  const paths = [...new Set(runs.flatMap(({ hyperparameters }) => Object.keys(hyperparameters)))];
  const differing = paths.filter((path) => new Set(runs.map(({ hyperparameters }) => hyperparameters[path])).size > 1);
  return curvesPage({
    title,
    facts,
    x: 'decisions',
    runs: runs.map(({ name, metrics, best, hyperparameters }) => ({
      name,
      rows: metrics,
      marked: metrics.find(({ phase, update }) => phase === 'validation' && update === best?.update),
      facts: {
        'Best validation Q': best?.validationQ.toFixed(1) ?? 'none yet',
        'Best checkpoint': best ? `update ${best.update}` : 'none yet',
        'CPU minutes': ((metrics.at(-1)?.cpuS ?? 0) / 60).toFixed(1),
        ...Object.fromEntries(differing.map((path) => [path, String(hyperparameters[path] ?? 'not set')])),
      },
    })),
    charts: Object.entries(CHARTS).map(([metric, chartTitle]) => ({ metric, title: chartTitle })),
  });
}
