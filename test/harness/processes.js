import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const temporaryFolders = [];
process.once('exit', () => {
  for (const folder of temporaryFolders) rmSync(folder, { recursive: true, force: true });
});

/** A new folder outside the repository, removed when this process ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'mimetree-'));
  temporaryFolders.push(folder);
  return folder;
}

/** The path that the environment variable holds, or else that of the first of `names` on the PATH. */
export function findProgram(names, variable) {
  const folders = process.env.PATH.split(delimiter);
  const paths = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = process.env[variable] ?? paths.find((path) => existsSync(path));
  if (!found)
    throw new Error(`${names[0]} is not on the PATH. Install it, or name its executable in ${variable}.`);
  return found;
}

/** A command's standard output. It rejects, with all that was printed, if the command is missing or fails. */
export async function run(command, args, { input, ...options } = {}) {
  const child = spawn(command, args, options);
  // A command that leaves its input unread is judged by its exit status.
  child.stdin.on('error', () => {}).end(input);
  const [output, errors, [status]] = await Promise.all([
    buffer(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${status}:\n${output}${errors}`);
  return output;
}
