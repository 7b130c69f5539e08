/** Text counts as UTF-8. The radio copies a payload as it is sent; its receivers share that copy, read-only. */
export type Payload = string | Uint8Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export interface OutgoingMessage {
  readonly topic: string;
  readonly data: Payload;
  /** Node names. Left out, the message goes to every linked node. */
  readonly to?: readonly string[];
}

export interface Message {
  readonly from: string;
  readonly topic: string;
  readonly data: Payload;
  readonly sentAtS: number;
}
