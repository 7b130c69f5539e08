import { Pool, resize } from '../../core/kernel/lists';
import { Controls } from './command';
import { Message } from './message';
import { Detection, Odometry, Percept, Scan } from './percept';
import { Roster } from './specs';

/** All that joins a node to the world: its percept comes in here, and its command goes out. */
export class Port {
  readonly controls: Controls = new Controls();
  readonly outbox: Pool<Message> = new Pool<Message>();

  constructor(
    readonly percept: Percept,
    readonly roster: Roster,
    readonly index: i32,
  ) {}
}

/** For a node outside any mission, whose percepts TypeScript writes. */
export function newPort(index: i32): Port {
  const roster = new Roster();
  const odometries = new StaticArray<Odometry>(roster.fleet.length);
  for (let i = 0; i < odometries.length; i++) odometries[i] = new Odometry();
  return new Port(new Percept(new Odometry(), odometries), roster, index);
}

export function resizeRays(scan: Scan, count: i32): usize {
  return resize(scan.rays, count);
}

export function nextDetection(detections: Pool<Detection>): Detection {
  return detections.next();
}

export function nextMessage(messages: Pool<Message>, topic: i32, length: i32): Message {
  return messages.next().begin(topic, length);
}
