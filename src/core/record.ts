/** The same keys in the same order, with other values. */
export function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}

/** A value for each key. */
export function recordOf<Value>(
  keys: readonly string[],
  valueOf: (key: string, index: number) => Value,
): Record<string, Value> {
  const record: Record<string, Value> = {};
  for (let i = 0; i < keys.length; i++) record[keys[i]] = valueOf(keys[i], i);
  return record;
}

/**
 * `{ ...base, ...changes }`, for objects that hot code reads. V8 gives the copies of each spread hidden classes of
 * their own, and code that meets many of those is compiled again and again, and ends up slow.
 */
export function copyWith<T extends object>(base: T, changes?: Partial<T>): T {
  return Object.assign({}, base, changes);
}
