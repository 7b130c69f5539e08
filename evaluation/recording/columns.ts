/** Rows of whole numbers, kept as one list for each field. */
export class Columns<Name extends string> {
  private readonly lists: [Name, number[]][];

  constructor(...names: Name[]) {
    this.lists = names.map((name) => [name, []]);
  }

  push(row: Readonly<Record<Name, number>>): void {
    for (const [name, list] of this.lists) list.push(row[name]);
  }

  toRecord(): Record<Name, Int32Array> {
    const entries = this.lists.map(([name, list]) => [name, Int32Array.from(list)]);
    return Object.fromEntries(entries) as Record<Name, Int32Array>;
  }
}
