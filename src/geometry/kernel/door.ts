// The simulator kernel has a memory of its own, and reaches this one through these.
import { scratch } from './ray';

export function scratchStart(): usize {
  return scratch;
}

export function putRow(at: usize, row: v128): void {
  v128.store(at, row);
}

export function takeRow(at: usize): v128 {
  return v128.load(at);
}
