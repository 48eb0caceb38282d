import { spawnSync } from 'node:child_process';
import { networkInterfaces } from 'node:os';

/**
 * For a test file whose server cannot be told which address to listen on. This runs the file again in a Linux
 * network namespace that has only loopback, and ends the process with that run's status. It returns only in that run.
 */
export function keepToLoopback() {
  if (process.env.MIMETREE_OWN_NETWORK) {
    const addresses = Object.values(networkInterfaces()).flat();
    if (addresses.every(({ internal }) => internal)) return;
    throw new Error('MIMETREE_OWN_NETWORK is set, but this network has more than loopback.');
  }
  const script = 'ip link set lo up && exec "$@"';
  const thisRun = [process.execPath, ...process.execArgv, ...process.argv.slice(1)];
  const { status, error } = spawnSync(
    'unshare',
    ['--net', '--map-root-user', 'sh', '-c', script, 'sh', ...thisRun],
    {
      env: { ...process.env, MIMETREE_OWN_NETWORK: '1', PATH: `${process.env.PATH}:/usr/sbin` },
      stdio: 'inherit',
    },
  );
  if (error) throw error;
  process.exit(status ?? 1);
}
