// One contender's server on loopback. Each message is answered with the CPU time since the one before.
//   server.js TASK CONTENDER DIRECTORY TRANSPORT
import { readFileSync, unlinkSync } from 'node:fs';
import { cpuTime, digest } from './checks.js';
import { handlers } from './handlers.js';
import { transports } from './transports.js';

const [task, name, directory, transport] = process.argv.slice(2);
const handle = handlers[task][name](directory);
const paths = [];
const ignore = () => {};
const saved = (path) => (paths.push(path), path);

async function digestsOf(request) {
  const values = [];
  const file = () => {
    const chunks = [];
    values.push(chunks);
    return (chunk) => chunks.push(chunk);
  };
  await handle(request, { field: (value) => values.push(value), file, saved });
  return Promise.all([...values, ...paths.map((path) => readFileSync(path))].map(digest));
}

const server = transports[transport].createServer(async (request, response) => {
  if (request.url === '/verify') return response.end(JSON.stringify(await digestsOf(request)));
  await handle(request, { field: ignore, file: () => ignore, saved });
  response.end('null');
});
server.listen(0, '127.0.0.1', () => process.send(server.address().port));

let since = cpuTime();
process.on('message', () => {
  const spent = cpuTime() - since;
  for (const path of paths.splice(0)) unlinkSync(path);
  since = cpuTime();
  process.send(spent);
});
