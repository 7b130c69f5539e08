/** The mean of each metric over the records that have it. */
export class MetricAverager {
  private readonly totals = new Map<string, { sum: number; count: number }>();

  add(record: Readonly<Record<string, number>>): void {
    for (const [name, value] of Object.entries(record)) {
      const { sum, count } = this.totals.get(name) ?? { sum: 0, count: 0 };
      this.totals.set(name, { sum: sum + value, count: count + 1 });
    }
  }

  result(): Record<string, number> {
    return Object.fromEntries([...this.totals].map(([name, { sum, count }]) => [name, sum / count]));
  }
}
