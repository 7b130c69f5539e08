/** Unpacks LZF, the compression of PCD. Undefined unless the input is sound and gives exactly `length` bytes. */
export function unpackLzf(input: Uint8Array, length: number): Uint8Array | undefined {
  const out = new Uint8Array(length);
  let [read, written] = [0, 0];
  while (read < input.length) {
    const control = input[read++];
    if (control < 32) {
      const literal = input.subarray(read, (read += control + 1));
      if (read > input.length || written + literal.length > length) return undefined;
      out.set(literal, written);
      written += literal.length;
    } else {
      // A copy of earlier output: 3 bits of length (7 means that a byte more follows), then 13 bits of distance.
      const count = 2 + (control >> 5 === 7 ? 7 + input[read++] : control >> 5);
      const distance = ((control & 31) << 8) + input[read++] + 1;
      if (read > input.length || distance > written || written + count > length) return undefined;
      for (const end = written + count; written < end; written++) out[written] = out[written - distance];
    }
  }
  return written === length ? out : undefined;
}
