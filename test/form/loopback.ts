import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createHttp2Server } from 'node:http2';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * Serves `handler` on loopback until the test ends. What it returns is sent as JSON, and what it throws
 * as its status and code; `outcomes` has a promise of either for each request.
 */
export async function serve(handler, { http2 = false } = {}) {
  const outcomes: Promise<any>[] = [];
  const listener = (request, response) => {
    const answer = (status, body) => {
      if (!response.headersSent) response.writeHead(status).end(JSON.stringify(body));
    };
    const handle = async () => {
      try {
        const value = await handler(request, response);
        answer(200, value);
        return value;
      } catch (error) {
        answer(error.status ?? 500, { code: error.code, message: error.message });
        return error;
      }
    };
    outcomes.push(handle());
  };
  const server = http2 ? createHttp2Server(listener) : createServer(listener);
  const sockets = new Set<any>();
  server.on('connection', (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const { port } = server.address() as any;
  return { url: `http://127.0.0.1:${port}/`, port, outcomes, sockets };
}

/** Starts a POST on a plain socket, for the tests that need a client with bad manners. */
export function startPost(port, headers) {
  const socket = connect(port, '127.0.0.1').on('error', () => undefined);
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(`POST / HTTP/1.1\r\nHost: localhost\r\n${lines.join('')}\r\n`);
  return socket;
}

/** Resolves once `condition` holds; the test's own timeout ends the wait. */
export async function until(condition) {
  while (!(await condition())) await new Promise((resolve) => setTimeout(resolve, 5));
}
