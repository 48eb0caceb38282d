import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT, run } from './processes.js';

/** The path of conda-forge's build of this exact version of Node, which is installed on first use. */
export async function nodeOf(version) {
  const prefix = join(ROOT, 'node_modules', '.cache', `node-${version}`);
  const node = join(prefix, 'bin', 'node');
  const source = ['--override-channels', '--channel', 'conda-forge', `nodejs==${version}`];
  for (let attempt = 1; !existsSync(node); attempt++) {
    try {
      await run('micromamba', ['create', '--yes', '--prefix', prefix, ...source]);
      break;
    } catch (cause) {
      rmSync(prefix, { recursive: true, force: true });
      if (cause.code === 'ENOENT') {
        throw new Error(`Installing Node ${version} needs micromamba on the PATH.`, { cause });
      }
      if (attempt === 3) throw cause;
      await sleep(attempt * 10_000);
    }
  }
  return node;
}
