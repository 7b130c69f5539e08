import { HEARD } from '../constants';

/** In a list that is on its way into a map, it marks a change that was no news. */
export const STALE = HEARD;

/** Lists at `out` the changes whose bits under a mask are `wanted`, and returns the end of that list. It takes no branch. */
export function pickChanges(changes: usize, count: i32, mask: i32, wanted: i32, out: usize): usize {
  for (let at = changes, end = changes + 4 * count; at < end; at += 4) {
    const change = load<i32>(at);
    store<i32>(out, change);
    out += usize((change & mask) == wanted) << 2;
  }
  return out;
}
