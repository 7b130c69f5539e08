// JSON in which each Int32Array is stored as its successive differences. Tracks and event times change slowly, so
// their differences are short numbers that compress well. The replay page runs this file too.

export function stringifyWithDeltas(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) =>
    item instanceof Int32Array ? { deltas: Array.from(item, (entry, i) => entry - (i > 0 ? item[i - 1] : 0)) } : item,
  );
}

export function parseWithDeltas(text: string): unknown {
  return restore(JSON.parse(text));
}

// A reviver would be called for each of a million numbers; this walk skips over the lists.
function restore(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(restore);
  if ('deltas' in value && Array.isArray(value.deltas) && value.deltas.every(Number.isInteger)) {
    let sum = 0;
    return Int32Array.from(value.deltas as number[], (delta) => (sum += delta));
  }
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, restore(item)]));
}
