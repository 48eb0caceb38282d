import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

/** Serves on loopback. The handler may return a `Response`; what it throws becomes a 500 with the stack. */
export async function serve(handler) {
  const server = createServer(async (request, response) => {
    try {
      const answer = (await handler(request)) ?? new Response(null, { status: 404 });
      const body = Buffer.from(await answer.arrayBuffer());
      response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(body);
    } catch (error) {
      response.writeHead(500).end(error.stack);
    }
  });
  // On a slow machine, closing an idle connection races with the client's next request.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { url: `http://127.0.0.1:${port}/`, port, close };
}

/** Starts a server program on a free loopback port, which `argsFor` is given, and waits until it answers. */
export async function startServer(command, argsFor, options) {
  const { url, port, close } = await serve(() => undefined);
  await close();
  const child = spawn(command, argsFor(port), { stdio: ['ignore', 'ignore', 'inherit'], ...options });
  await once(child, 'spawn');
  const exit = once(child, 'exit');
  const answers = () => fetch(url, { method: 'HEAD' }).then(Boolean, () => false);
  while (!(await answers())) {
    if (await Promise.race([exit, sleep(100)])) throw new Error(`${command} ended before it answered.`);
  }
  return {
    url,
    async close() {
      child.kill();
      await exit;
    },
  };
}
