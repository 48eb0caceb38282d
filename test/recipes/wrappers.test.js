// A framework's own object around a request has headers, and so compiles as a source.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { it } from 'node:test';
import { getRequestListener } from '@hono/node-server';
import Fastify from 'fastify';
import { createApp, eventHandler, toNodeListener } from 'h3';
import { Hono } from 'hono';
import Koa from 'koa';
import { importRecipe, project } from './project.js';
import { posting } from './uploads.js';

writeFileSync(join(project, 'mimetree.js'), "export * from 'mimetree';");
const { receiveForm } = await importRecipe('mimetree.js');

/** Passes the wrapper, and then the property that the error names. */
async function followAdvice(wrapper) {
  const { code, message } = await receiveForm(wrapper).catch((error) => error);
  const [, property] = /its property ([\w.]+)\./.exec(message);
  const { fields } = await receiveForm(property.split('.').reduce((object, key) => object[key], wrapper));
  return { code, property, fields };
}

const koa = (pick) => new Koa().use(async (ctx) => (ctx.body = await followAdvice(pick(ctx)))).callback();
const hono = (pick) =>
  getRequestListener(new Hono().post('/', async (c) => c.json(await followAdvice(pick(c)))).fetch, {
    overrideGlobalObjects: false,
  });

async function fastify() {
  const app = Fastify();
  app.addContentTypeParser('multipart/form-data', async () => {});
  await app.post('/', followAdvice).ready();
  return app.routing;
}

for (const [title, property, listener] of [
  ["Koa's context", 'req', koa((ctx) => ctx)],
  ["Koa's context that has an answer already", 'req', koa((ctx) => Object.assign(ctx, { body: 'Hello' }))],
  ["Koa's request after a body parser", 'req', koa((ctx) => Object.assign(ctx.request, { body: {} }))],
  ["Fastify's request", 'raw', await fastify()],
  ["h3's event", 'node.req', toNodeListener(createApp().use(eventHandler(followAdvice)))],
  ["Hono's context", 'req.raw', hono((c) => c)],
  ["Hono's request", 'raw', hono((c) => c.req)],
]) {
  it(`names the property to pass of ${title}`, async (test) => {
    const server = createServer(listener).listen(0, '127.0.0.1');
    test.after(() => server.close().closeAllConnections());
    await once(server, 'listening');
    const response = await fetch(`http://127.0.0.1:${server.address().port}/`, posting(['title', 'Hi']));
    assert.deepEqual(await response.json(), { code: 'invalid-source', property, fields: { title: 'Hi' } });
  });
}
