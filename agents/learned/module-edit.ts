// Apart from checkpoint.ts, whose types lead to tfjs's. Those would not compile in a user's strict project.

/** A change to a module, or to a file that it imports, since a checkpoint was written. */
export interface ModuleEdit {
  /** What the module gives. */
  readonly role: 'options' | 'network';
  /** Its path from the checkpoint's folder. */
  readonly module: string;
  /** The hash of its files before the edit. */
  readonly from: string;
  /** The hash after it. */
  readonly to: string;
}
