// An endless subscription: each part is read as soon as it is made.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { multipart, part, serializeBody, streamParts } from 'mimetree';

async function* ticks() {
  for (let tick = 1; ; tick++) {
    yield part(JSON.stringify({ tick }), { contentType: 'application/json' });
    await setTimeout(100);
  }
}

const server = createServer((request, response) => {
  const payload = serializeBody(multipart('mixed', ticks()));
  pipeline(payload, response.writeHead(200, payload.headers)).catch(() =>
    console.log('The client has left.'),
  );
});
await once(server.listen(0, '127.0.0.1'), 'listening');

for await (const update of streamParts(await fetch(`http://127.0.0.1:${server.address().port}/`))) {
  const { tick } = await update.json();
  console.log('tick', tick);
  if (tick === 3) break; // This closes the connection.
}
server.close();
