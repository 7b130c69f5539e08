import { join } from 'node:path';
import type { Command } from 'commander';
import { checkIsPage, checkOutputs } from '../writable.js';

export function register(program: Command): void {
  program
    .command('curves')
    .description('draw the learning curves of several training runs on one HTML page')
    .argument('<runs...>', 'folders written by `train`')
    .option('--out <file>', 'the page to write', 'curves.html')
    .option('--json', 'print the path of the page as JSON')
    .action(async (folders: string[], { out, json }: { out: string; json?: boolean }) => {
      const { readRun } = await import('../../training/output/read-run.js');
      const { trainingPage } = await import('../../viewer/training-page.js');
      const { writeAtomically } = await import('../../files/write.js');
      const runs = [...new Set(folders)].map((name) => ({ name, ...readRun(name) }));
      checkOutputs({ '--out': out }, { "a run's own report": folders.map((folder) => join(folder, 'report.html')) });
      checkIsPage(out, 'curves');
      writeAtomically(out, trainingPage('Learning curves', runs));
      console.log(json ? JSON.stringify({ out }) : `Wrote ${out}. Open it in a browser.`);
    });
}
