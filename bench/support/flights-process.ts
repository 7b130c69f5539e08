// A child process of env-scaling. It takes a plan, then numbers of steps, and answers each with the seconds taken.
import { once } from 'node:events';
import { staggeredFlights, type StaggerSettings } from './staggered-flights.js';

const [plan] = (await once(process, 'message')) as [StaggerSettings];
const flights = await staggeredFlights(plan);
process.on('message', (steps: number) => void flights.advance(steps).then((seconds) => process.send?.(seconds)));
process.send?.(0);
