// Posts 1 GiB to a server that redirects it once, and prints what arrived each time and the peak of memory.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { part, related, serializeBody } from 'mimetree';

const MiB = 1024 * 1024;
const received = [];
const server = createServer(async (request, response) => {
  let bytes = 0;
  for await (const chunk of request) bytes += chunk.length;
  received.push(bytes);
  response.writeHead(request.url === '/moved' ? 307 : 200, { location: '/', connection: 'close' }).end();
});
await once(server.listen(0, '127.0.0.1'), 'listening');

function* content() {
  for (let count = 0; count < 1024; count++) yield Buffer.alloc(MiB, count);
}
const payload = serializeBody(related(part('root'), [part(content, { size: 1024 * MiB })]));
await fetch(`http://127.0.0.1:${server.address().port}/moved`, payload.toRequestInit());
server.close();
console.log(JSON.stringify({ received, size: payload.size, peakMiB: process.resourceUsage().maxRSS / 1024 }));
