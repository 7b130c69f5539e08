import type { Command } from 'commander';
import { reserveStdout } from '../stdout.js';
import { printable } from '../text.js';

async function accept(path: string, { json }: { json?: boolean }): Promise<void> {
  // A user's module may print.
  const write = reserveStdout();
  const { acceptEdit } = await import('../../training/accept-edit.js');
  const edits = await acceptEdit(path);
  if (json) return write(`${JSON.stringify({ edits })}\n`);
  if (edits.length === 0) write(`${printable(path)} has no edited module.\n`);
  for (const { role, module } of edits) {
    const kept = role === 'options' ? " The values under `env` in the run's config stay as they were." : '';
    write(`Accepted the edit of ${printable(module)}.${kept}\n`);
  }
}

export function register(program: Command): void {
  program
    .command('accept-edit')
    .description('let a checkpoint use its options and network modules as they are now')
    .argument('<checkpoint>', 'a checkpoint, or a training folder')
    .option('--json', 'print the edits as JSON')
    .action(accept);
}
