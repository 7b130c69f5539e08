/** Text counts as UTF-8. The radio copies a payload as it is sent; its receivers share that copy, read-only. */
export type Payload = string | Uint8Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** A radio message to send. It travels one hop. */
export interface OutgoingMessage {
  /** A label of up to 256 characters, which does not count against the bandwidth. */
  readonly topic: string;
  /** The content. */
  readonly data: Payload;
  /** Node names. Left out, the message goes to every linked node. */
  readonly to?: readonly string[];
}

/** A radio message as it is received. */
export interface Message {
  /** The sender's name. */
  readonly from: string;
  /** The label that the sender gave it. */
  readonly topic: string;
  /** The content. Read-only, since all receivers share it. */
  readonly data: Payload;
  /** Since the reset. */
  readonly sentAtS: number;
}
