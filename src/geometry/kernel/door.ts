// The simulator kernel has a memory of its own, and reaches this one through these.
import { scratch } from './ray';

export function scratchStart(): usize {
  return scratch;
}

export function putRow(at: usize, row: v128): void {
  v128.store(at, row);
}

export function putRows(at: usize, a: v128, b: v128, c: v128): void {
  v128.store(at, a);
  v128.store(at, b, 16);
  v128.store(at, c, 32);
}

export function takeRow(at: usize): v128 {
  return v128.load(at);
}
