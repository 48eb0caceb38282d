import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, run, temporaryFolder } from '../harness/processes.js';
import { startServer } from '../harness/servers.js';

/** A project that holds the recipes. It finds the built mimetree, and one folder up this suite's packages. */
export const project = join(temporaryFolder(), 'app');

cpSync(join(ROOT, 'examples/recipes'), project, { recursive: true });
writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
mkdirSync(join(project, 'node_modules'));
symlinkSync(ROOT, join(project, 'node_modules/mimetree'));
symlinkSync(join(import.meta.dirname, 'node_modules'), join(project, '../node_modules'));

export const importRecipe = (name) => import(pathToFileURL(join(project, name)));

/** Starts a recipe in an empty folder, with no environment but `env`. `left` lists the files that it has made. */
export async function startRecipe(name, env) {
  const [cwd, scratch] = [temporaryFolder(), temporaryFolder()];
  const options = { cwd, env: { HOME: cwd, TMPDIR: scratch, ...env }, stdio: 'ignore' };
  const server = await startServer(process.execPath, () => [join(project, name)], options);
  const filesIn = (folder) => (existsSync(folder) ? readdirSync(folder) : []);
  const left = () => ({ uploads: filesIn(join(cwd, 'uploads')), temporary: filesIn(scratch) });
  return { ...server, cwd, left };
}

/** Compiles files of the project, strictly. It rejects with the compiler's complaints. */
export function compile(...args) {
  const flags = [
    '--strict',
    '--skipLibCheck',
    '--target',
    'es2022',
    '--module',
    'nodenext',
    '--types',
    'node',
  ];
  return run(join(ROOT, 'node_modules/.bin/tsc'), [...flags, ...args], { cwd: project });
}
