import { Random } from '../../src/core/random.js';
import type { MissionResult } from '../../evaluation/mission-result.js';
import type { Results } from '../../evaluation/results.js';
import { summarize } from '../../evaluation/summary.js';

const REACHABLE_Q = 1000;

/** A made-up mission whose Q rises evenly to `q` over `steps` of 10 s. */
export function madeUpMission(policy: string, scenario: string, seed: number, q: number, steps = 12): MissionResult {
  const lost = REACHABLE_Q - q;
  const rise = (to: number) => Array.from({ length: steps + 1 }, (_, i) => (to * i) / steps);
  return {
    ...{ policy, scenario, seed, physics: 'ideal', status: 'ok', error: null, q, reachableShare: q / REACHABLE_Q },
    timings: { wallS: 2, plannerCpuS: 1.5 },
    metrics: {
      ...{ qForfeit: q, qKeep: q, detected: Math.round(q / 0.8), points: 2000, crashes: 0, bytesSent: 52_000 },
      ...{ simSeconds: 10 * steps, trajectoryHash: '', reachableQ: REACHABLE_Q },
      quality: { mean: 0.8, blur: 0.9, resolution: 0.89 },
      loss: { unseen: 0.6 * lost, blurred: 0.15 * lost, coarse: 0.15 * lost, undelivered: 0.1 * lost, forfeited: 0 },
      qOverTime: { stepS: 10, delivered: rise(q), captured: rise(q + 0.1 * lost) },
      drones: [
        {
          name: 'a',
          role: 'explorer',
          contribution: q,
          idleS: 9,
          scoringS: 80,
          distanceM: 210,
          bytesSent: 0,
          crashed: false,
        },
      ],
    },
  };
}

export const failedMission = (policy: string, scenario: string, seed: number, error: string): MissionResult => ({
  ...{ policy, scenario, seed, physics: 'ideal', status: 'failed', error },
  ...{ q: 0, reachableShare: 0, metrics: null, timings: null },
});

/** A made-up sweep in which later policies are better. With `error`, the first mission fails. */
export function madeUpResults(policies: string[], scenarios: string[], seedCount: number, error?: string): Results {
  const random = new Random(1, 'results');
  const seeds = Array.from({ length: seedCount }, (_, seed) => seed);
  const missions = scenarios.flatMap((scenario) =>
    seeds.flatMap((seed) =>
      policies.map((policy, i) =>
        madeUpMission(policy, scenario, seed, (700 * (i + 1)) / policies.length + random.uniform(-80, 80)),
      ),
    ),
  );
  if (error) missions[0] = failedMission(policies[0], scenarios[0], 0, error);
  const summary = summarize(missions);
  return { version: 1, packageVersion: '0.1.0', profile: 'fast', policies, scenarios, seeds, summary, missions };
}
