// Two workers against one, by the wall clock, so it needs two idle cores.
import { fork } from 'node:child_process';
import { officialScene } from './support/official.js';
import { staggeredFlights, type StaggerSettings, type Flights } from './support/staggered-flights.js';
import { recordVelocityFlight } from './support/velocity-flight.js';

const ENVIRONMENTS = 12;
const STAGGER_STEPS = 30;
/** Until all have taken off and reached the structure, and every thread has compiled its own copy of the code. */
const WARM_STEPS = 500;
const ROUNDS = 8;
const ROUND_STEPS = 50;
const FLIGHT_S = 90;

async function inChildProcess(plan: StaggerSettings): Promise<Flights> {
  const child = fork(new URL('./support/flights-process.js', import.meta.url), { serialization: 'advanced' });
  const ask = (message: StaggerSettings | number): Promise<number> =>
    new Promise((resolve, reject) => {
      child.removeAllListeners('exit').once('exit', (code) => reject(new Error(`A child exited with code ${code}.`)));
      child.once('message', resolve).send(message);
    });
  await ask(plan);
  return { advance: ask, close: async () => child.disconnect() };
}

/** The control: half of the environments in each of two processes, which share nothing and never wait for each other. */
async function inTwoProcesses(plan: StaggerSettings): Promise<Flights> {
  const halves = [plan.delays.slice(0, ENVIRONMENTS / 2), plan.delays.slice(ENVIRONMENTS / 2)];
  const children = await Promise.all(halves.map((delays) => inChildProcess({ ...plan, delays })));
  return {
    async advance(steps) {
      const [first, second] = await Promise.all(children.map((child) => child.advance(steps)));
      // Their rates add up.
      return 2 / (1 / first + 1 / second);
    },
    close: async () => void (await Promise.all(children.map((child) => child.close()))),
  };
}

export async function run(): Promise<void> {
  const flight = await recordVelocityFlight({ ...(await officialScene('mbs')), budgetS: FLIGHT_S }, 0);
  const delays = Array.from({ length: ENVIRONMENTS }, (_, i) => i * STAGGER_STEPS);
  const planOf = (workers: number): StaggerSettings => ({ flight, delays, workers });
  const setups = await Promise.all([
    inChildProcess(planOf(0)),
    inTwoProcesses(planOf(0)),
    staggeredFlights(planOf(1)),
    staggeredFlights(planOf(2)),
  ]);
  await Promise.all(setups.map((setup) => setup.advance(WARM_STEPS)));

  // They take turns at the same stretch of the flights, so that a change in the machine's speed meets them alike.
  const seconds = setups.map(() => 0);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, setup] of setups.entries()) seconds[i] += await setup.advance(ROUND_STEPS);
  }
  await Promise.all(setups.map((setup) => setup.close()));

  const [process, processes, worker, workers] = seconds.map((each) => (ENVIRONMENTS * ROUNDS * ROUND_STEPS) / each);
  const compared = (one: number, two: number): string =>
    `${one.toFixed(0)} on one and ${two.toFixed(0)} on two, ${(two / one).toFixed(2)} times the rate`;
  console.log(`Steps a second of ${ENVIRONMENTS} environments (official mbs, velocity, standard), by the wall clock:`);
  console.log(`  workers: ${compared(worker, workers)}`);
  console.log(`  independent processes, as a control: ${compared(process, processes)}`);
}
