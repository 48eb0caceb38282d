import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './processes.js';
import { retryDownload } from './retry.js';

/** The path of conda-forge's build of this exact version of Node, which is installed on first use. */
export async function nodeOf(version) {
  const prefix = join(ROOT, 'node_modules', '.cache', `node-${version}`);
  const node = join(prefix, 'bin', 'node');
  if (existsSync(node)) return node;
  const source = ['--override-channels', '--channel', 'conda-forge', `nodejs==${version}`];
  await retryDownload(() =>
    run('micromamba', ['create', '--yes', '--prefix', prefix, ...source]).catch((error) => {
      rmSync(prefix, { recursive: true, force: true });
      if (error.code === 'ENOENT') error.message = `Installing Node ${version} needs micromamba on the PATH.`;
      throw error;
    }),
  );
  return node;
}
