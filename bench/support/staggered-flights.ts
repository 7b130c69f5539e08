import { makeVectorEnv } from '../../envs/index.js';
import { officialScene } from './official.js';
import { VELOCITY_OPTIONS, type VelocityActions } from './velocity-flight.js';

export interface StaggerSettings {
  readonly flight: readonly VelocityActions[];
  /** For each environment, the steps that it waits on the ground. */
  readonly delays: readonly number[];
  readonly workers: number;
}

export interface Flights {
  /** Flies on, and gives the seconds on the clock that it took. */
  advance(steps: number): Promise<number>;
  close(): Promise<void>;
}

/**
 * A vector environment on the official mbs, in which all fly one recorded flight, each at a time of its own. In step
 * with each other, all but the first of a thread would find their rays' part of the scene in the processor's cache.
 */
export async function staggeredFlights({ flight, delays, workers }: StaggerSettings): Promise<Flights> {
  const options = { ...VELOCITY_OPTIONS, scenario: await officialScene('mbs'), profile: 'standard' } as const;
  const vector = await makeVectorEnv(options, { count: delays.length, workers, reuseBuffers: true });
  await vector.reset({ seed: delays.map(() => 0) });
  const waiting = { action: new Float32Array(6), message: new Float32Array(8) };
  const column = (step: number, part: keyof typeof waiting): Float32Array =>
    Float32Array.from(
      delays.flatMap((delay) =>
        vector.possibleAgents.flatMap((agent) => [...(flight[step - delay]?.[agent] ?? waiting)[part]]),
      ),
    );
  const batches = flight.map((_, step) => ({ action: column(step, 'action'), message: column(step, 'message') }));
  return {
    async advance(steps) {
      const startMs = performance.now();
      for (const batch of batches.splice(0, steps)) await vector.step(batch);
      return (performance.now() - startMs) / 1000;
    },
    close: () => vector.close(),
  };
}
