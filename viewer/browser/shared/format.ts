export function decimal(value: number, digits = 1): string {
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return value.toLocaleString('en-US', { ...options, signDisplay: 'negative' }).replace('-', '−');
}

export const percent = (share: number): string => `${decimal(100 * share, 0)}%`;
export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${decimal(count, 0)} ${count === 1 ? one : many}`;
