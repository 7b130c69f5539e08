import type { Command } from 'commander';

async function list({ json }: { json?: boolean }): Promise<void> {
  const { TASK_DESCRIPTIONS, TASK_NAMES, TASKS } = await import('../../envs/node/tasks.js');
  const tasks = TASK_NAMES.map((name) => ({ name, description: TASK_DESCRIPTIONS[name], options: TASKS[name] }));
  if (json) console.log(JSON.stringify(tasks, null, 2));
  else for (const { name, description } of tasks) console.log(`${name.padEnd(14)}${description}`);
}

export function register(program: Command): void {
  program
    .command('tasks')
    .description('list the named tasks')
    .option('--json', 'print each with the options of makeEnv that it stands for')
    .action(list);
}
