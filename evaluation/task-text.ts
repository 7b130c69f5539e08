// How tables and pages speak of a task, and of the two kinds of policy. The pages bundle this, so it imports only types.
import type { TaskIdentity } from '../envs/task-identity.js';

/** The options that hold groups of settings, each of which is a change of its own. */
const GROUPS = ['disturbances', 'randomize', 'radio'];

function changeTexts(path: string, value: unknown): string[] {
  const isGroup = GROUPS.includes(path.split('.')[0]) && typeof value === 'object' && value && !Array.isArray(value);
  if (isGroup) return Object.entries(value).flatMap(([key, item]) => changeTexts(`${path}.${key}`, item));
  return [`${path}=${typeof value === 'string' ? value : JSON.stringify(value)}`];
}

/** Such as `team-v1`, or `team-v1 with physics=gazebo`. Undefined if there is no task. */
export function taskText({ task, baseTask, taskChanges = {} }: TaskIdentity): string | undefined {
  if (baseTask === undefined) return task;
  const changes = Object.entries(taskChanges).flatMap(([key, value]) => changeTexts(key, value));
  return `${baseTask} with ${changes.join(', ') || 'unrecorded options'}`;
}

export const HELD = "Held to the task's observations and actions";
export const NOT_HELD = "Not held to the task's observations and actions";
export const NOT_HELD_MARK = '†';

/** A name or a figure, with a mark if its policy was not held to the task. */
export const marked = (text: string, heldToTask: boolean | undefined): string =>
  heldToTask === false ? `${text} ${NOT_HELD_MARK}` : text;

/** Rows that belong in one table. With no task there is one kind, which has no title. */
export interface Kind<Row> {
  readonly title?: string;
  readonly rows: readonly Row[];
}

function kinds<Row>(rows: readonly Row[], titles: (string | undefined)[], titleOf: (row: Row) => unknown): Kind<Row>[] {
  const all = titles.map((title) => ({ title, rows: rows.filter((row) => titleOf(row) === title) }));
  return all.filter((kind) => kind.rows.length > 0);
}

interface Entrant {
  readonly policy: string;
  readonly heldToTask?: boolean;
}

const TITLES = [HELD, marked(NOT_HELD, false), undefined];
const ACROSS = 'Across the two kinds, which do not compete on equal terms';

export const heldIn = (standings: readonly Entrant[], name: string): boolean | undefined =>
  standings.find(({ policy }) => policy === name)?.heldToTask;

const titleOf = (heldToTask: boolean | undefined): string | undefined =>
  heldToTask === undefined ? undefined : TITLES[heldToTask ? 0 : 1];

/** Rows by the kind of their policy, those that were held first. */
export const byKind = <Row extends Entrant>(
  rows: readonly Row[],
  heldOf = (row: Row): boolean | undefined => row.heldToTask,
): Kind<Row>[] => kinds(rows, TITLES, (row) => titleOf(heldOf(row)));

/** Pairs within each kind, and then those across the two. */
export const pairsByKind = <Pair extends { policy: string; versus: string }>(
  pairs: readonly Pair[],
  standings: readonly Entrant[],
): Kind<Pair>[] =>
  kinds(pairs, [...TITLES, ACROSS], ({ policy, versus }) =>
    heldIn(standings, policy) === heldIn(standings, versus) ? titleOf(heldIn(standings, policy)) : ACROSS,
  );
