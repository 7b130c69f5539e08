import { resize } from '../../core/kernel/lists';

/** A message or a keyframe. `../mail.ts` reads and writes its fields in this order. */
export class Message {
  sentAtS: f64 = 0;
  /** Its size on the air. */
  bytes: f64 = 0;
  /** A bit for each node that it is for. */
  to: u64 = 0;
  /** One of `../topics.ts`. */
  topic: i32 = 0;
  from: i32 = 0;
  /** Where its words lie, and their number. */
  data: usize = 0;
  length: i32 = 0;
  /** The radio numbers what it sends. TypeScript keeps its own copy of a message under that number. */
  ticket: i32 = 0;
  /** Whether the words never change, so that whoever keeps them needs no copy. */
  lasting: bool = false;
  private readonly words: i32[] = [];

  word(index: i32): i32 {
    return load<i32>(this.data + 4 * index);
  }

  /** Makes it a broadcast with room for so many words. */
  begin(topic: i32, length: i32): Message {
    this.point(topic, resize(this.words, length), length);
    this.lasting = false;
    return this;
  }

  /** Makes it a broadcast of words that never change. */
  point(topic: i32, data: usize, length: i32): Message {
    this.topic = topic;
    this.data = data;
    this.length = length;
    this.bytes = 4 * length;
    this.to = -1;
    this.ticket = 0;
    this.lasting = true;
    return this;
  }

  /** Makes it the same as another, whose words must stay as they are for as long as it is read. */
  mirror(other: Message): void {
    this.point(other.topic, other.data, other.length);
    this.sentAtS = other.sentAtS;
    this.bytes = other.bytes;
    this.from = other.from;
    this.ticket = other.ticket;
    this.lasting = other.lasting;
  }

  copy(other: Message): void {
    this.mirror(other);
    if (other.lasting) return;
    this.data = resize(this.words, other.length);
    memory.copy(this.data, other.data, 4 * other.length);
  }
}
