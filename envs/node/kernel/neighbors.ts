import { givenCount } from '../../../src/core/kernel/host';
import { Pool } from '../../../src/core/kernel/lists';
import { distance } from '../../../src/core/kernel/vector';
import { Message } from '../../../src/protocol/kernel/message';
import { Odometry } from '../../../src/protocol/kernel/percept';
import { VECTOR } from '../../../src/protocol/topics';
import { NEAR_M, SPEED_MPS } from '../units';
import { Observer } from './observer';

export class NeighborObserver extends Observer {
  protected describe(): void {
    const computer = this.computer;
    const nearestFirst = computer.neighborsNearestFirst();
    for (let row = 0; row < min(this.rows, nearestFirst.length); row++) {
      const odometry = changetype<Odometry>(computer.percept.odometryOf(nearestFirst[row]));
      this.beginRow();
      this.addOffset(odometry.position, NEAR_M);
      this.add(distance(odometry.position, computer.position) / NEAR_M);
      this.addVector(odometry.velocity, SPEED_MPS);
      this.addAngle(odometry.yawRad - computer.percept.odometry.yawRad);
      this.addFlag(computer.briefing.roster.fleet[nearestFirst[row]].isExplorer);
    }
  }
}

/** The newest vector from each sender in this step. Row i is from neighbor i; senders no longer linked come after. */
export class MessageObserver extends Observer {
  /** For each row of the last observation, its message or null. */
  readonly shown: (Message | null)[] = [];
  private readonly width: i32 = givenCount('width');
  /** In the order in which their senders were first heard. */
  private readonly heard: Pool<Message> = new Pool<Message>();

  update(): void {
    const messages = this.computer.percept.messages;
    if (this.computer.startsStep) this.heard.clear();
    for (let i = 0; i < messages.length; i++) {
      if (!this.isVector(messages[i])) continue;
      const earlier = this.heardFrom(messages[i].from);
      (earlier ? earlier : this.heard.next()).copy(messages[i]);
    }
  }

  protected describe(): void {
    const shown = this.shown;
    const nearestFirst = this.computer.neighborsNearestFirst();
    const linked = u64(this.computer.percept.neighbors);
    shown.length = 0;
    for (let i = 0; i < nearestFirst.length; i++) shown.push(this.heardFrom(nearestFirst[i]));
    for (let i = 0; i < this.heard.length; i++) if (!((linked >> this.heard[i].from) & 1)) shown.push(this.heard[i]);
    shown.length = min(this.rows, shown.length);
    for (let row = 0; row < shown.length; row++) {
      const message = shown[row];
      this.beginRow(message != null);
      for (let i = 0; i < this.width; i++) this.add(message ? reinterpret<f32>(message.word(i)) : 0);
    }
  }

  private heardFrom(sender: i32): Message | null {
    for (let i = 0; i < this.heard.length; i++) if (this.heard[i].from == sender) return this.heard[i];
    return null;
  }

  private isVector(message: Message): bool {
    if (message.topic != VECTOR || message.length != this.width) return false;
    for (let i = 0; i < this.width; i++) if (!isFinite(reinterpret<f32>(message.word(i)))) return false;
    return true;
  }
}
