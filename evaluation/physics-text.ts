import type { Results } from './results.js';

/** The physics of an evaluation, for people: one word, or each scenario's where they differ. */
export function physicsText({ physics, scenarios, missions }: Results): string {
  if (physics !== 'mixed') return physics;
  return scenarios
    .map((name) => `${missions.find(({ scenario }) => scenario === name)?.physics} on ${name}`)
    .join(', ');
}
