// The conditions of a study, as data and as text. The pages bundle this, so it imports nothing.

/** A value for each of some options or rules, by its path, such as `{ 'radio.delayS': 0.5 }`. */
export type Condition = Readonly<Record<string, unknown>>;

/** The values that each of some options or rules takes in turn. */
export type Variations = Readonly<Record<string, readonly unknown[]>>;

/** Every combination of the values. The last key changes fastest. */
export const conditionsOf = (vary: Variations): Condition[] =>
  Object.entries(vary).reduce<Condition[]>(
    (conditions, [key, values]) => conditions.flatMap((rest) => values.map((value) => ({ ...rest, [key]: value }))),
    [{}],
  );

export const valueText = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** Such as `physics=gazebo, budgetS=60`. */
export const conditionText = (condition: Condition): string =>
  Object.entries(condition)
    .map(([key, value]) => `${key}=${valueText(value)}`)
    .join(', ');
