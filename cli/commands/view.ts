import type { Command } from 'commander';
import { printable } from '../text.js';
import { checkIsPage, checkOutputs } from '../writable.js';

export function register(program: Command): void {
  program
    .command('view')
    .description('turn a recording into a 3D replay: one HTML page that works offline')
    .argument('<recording>', 'a file written by `run --record`')
    .option('--out <file>', "the page to write (default: the recording's name, ending in .html)")
    .option('--json', 'print the path and size of the page as JSON')
    .action(async (path: string, flags: { out?: string; json?: boolean }) => {
      const { readRecording } = await import('../../evaluation/recording/file.js');
      const { replayPage } = await import('../../viewer/page.js');
      const { writeAtomically } = await import('../../files/write.js');
      const recording = readRecording(path);
      const out = flags.out ?? `${path.replace(/(\.json)?(\.gz)?$/i, '')}.html`;
      checkOutputs({ '--out': out }, { 'the recording': [path] });
      checkIsPage(out, 'view', ' For other formats, see `run --help`.');
      const html = replayPage(recording);
      writeAtomically(out, html);
      const bytes = Buffer.byteLength(html);
      const sentence = `Wrote ${out} (${(bytes / 1e6).toFixed(1)} MB). Open it in a browser.`;
      if (recording.error !== undefined)
        console.error(`warning: this mission failed: ${printable(recording.error.split('\n')[0])}`);
      console.log(flags.json ? JSON.stringify({ out, bytes }) : sentence);
    });
}
