// The ways in which an upload reaches a server on loopback. `connect` gives `post`, which gives the response's stream.
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { inChunks, noise } from '../inputs.js';

const HOST = '127.0.0.1';
const PACKET_BYTES = 1460;

/** With a pre-shared key, TLS needs no certificate. */
const KEY = noise(32);
const SERVER_TLS = { ciphers: 'TLS_AES_128_GCM_SHA256', pskCallback: () => KEY };
const CLIENT_TLS = {
  ...SERVER_TLS,
  pskCallback: () => ({ identity: 'client', psk: KEY }),
  checkServerIdentity: () => undefined,
  // The server would take the ticket of a resumed session for the name of a key.
  maxCachedSessions: 0,
};

function connectHttp1(port, { Agent, request }, options, send = (outgoing, bytes) => outgoing.end(bytes)) {
  const agent = new Agent({ ...options, keepAlive: true });
  return {
    async post(path, { bytes, contentType }) {
      const headers = { 'content-type': contentType };
      const outgoing = request({ host: HOST, port, path, method: 'POST', headers, agent });
      send(outgoing, bytes);
      return (await once(outgoing, 'response'))[0];
    },
    close: () => agent.destroy(),
  };
}

/** Loopback would join real packets, but a server is handed each chunk of a chunked body by itself. */
function sendInPackets(outgoing, bytes) {
  for (const packet of inChunks(bytes, PACKET_BYTES)) outgoing.write(packet);
  outgoing.end();
}

const plainServer = (handle) => http.createServer({ keepAliveTimeout: 0 }, handle);

export const transports = {
  http: { createServer: plainServer, connect: (port) => connectHttp1(port, http) },
  packets: { createServer: plainServer, connect: (port) => connectHttp1(port, http, {}, sendInPackets) },
  https: {
    createServer: (handle) => https.createServer({ ...SERVER_TLS, keepAliveTimeout: 0 }, handle),
    connect: (port) => connectHttp1(port, https, CLIENT_TLS),
  },
  http2: {
    createServer: (handle) => http2.createSecureServer(SERVER_TLS, handle),
    connect(port) {
      const session = http2.connect(`https://${HOST}:${port}`, CLIENT_TLS);
      return {
        post: (path, { bytes, contentType }) =>
          session.request({ ':method': 'POST', ':path': path, 'content-type': contentType }).end(bytes),
        close: () => session.destroy(),
      };
    },
  },
};
