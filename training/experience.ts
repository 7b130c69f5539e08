/** A decision's place in its episode, for a network that learns from sequences. */
export interface Link {
  readonly step: number;
  /** Decisions are numbered through the episode, over all drones. */
  readonly index: number;
  /** The same drone's decision before, and for each row of `messages` the decision that sent it. −1 for none. */
  readonly previous: number;
  readonly senders: readonly number[];
  readonly hiddenState?: Float32Array;
}

/** An input to the actor and an action for it. */
export interface Example {
  readonly input: Float32Array;
  readonly action: Float32Array;
  readonly link?: Link;
}

export interface Decision extends Example {
  readonly criticInput: Float32Array;
  /** The action's log-probability under the behaviour policy: the actor that flew the mission. */
  readonly logProbability: number;
  /** All that the drone earned until its next decision, discounted to the time of this one. */
  readonly reward: number;
  readonly durationS: number;
}

/** The decisions of one drone in one mission. They end with its life, so a dead drone adds nothing to any loss. */
export interface Trajectory {
  readonly decisions: readonly Decision[];
  /** What the critic sees after the last decision, if an outside limit cut the mission short. Null if it ended. */
  readonly truncatedAt: Float32Array | null;
}
