const logs = new Set<Set<string>>();

export function noteRead(path: string): void {
  for (const log of logs) log.add(path);
}

/** Runs `load`, and lists the files that were read meanwhile, however indirectly they were named. */
export async function withFilesRead<Result>(load: () => Promise<Result>): Promise<[Result, files: string[]]> {
  const log = new Set<string>();
  logs.add(log);
  try {
    return [await load(), [...log]];
  } finally {
    logs.delete(log);
  }
}
