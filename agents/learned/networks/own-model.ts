/** What a user's network is built for. */
export interface NetworkSpec {
  /** The shape of each array of the observation, by its path, such as `odometry` or `mission.boxes.features`. */
  readonly shapes: Readonly<Record<string, readonly number[]>>;
  /** The length of all of them together. */
  readonly flatSize: number;
  /** How many numbers it must give: the logits of a discrete action, or the mean of a continuous one, then that of the message. */
  readonly outputSize: number;
}

/**
 * The default export of a network module. It returns a model from `tf.model` or `tf.sequential`, with one output.
 * Each input is named after the array that it reads. A lone input of any other name gets all arrays, flattened.
 */
export type NetworkBuilder = (spec: NetworkSpec) => object;
