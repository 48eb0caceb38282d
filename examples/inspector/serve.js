// Serves the inspector on loopback: node examples/inspector/serve.js [PORT]
// The server only hands out the page. A dropped file never leaves the browser.
import { context } from 'esbuild';

const bundler = await context({
  absWorkingDir: import.meta.dirname,
  entryPoints: { bundle: 'app.js' },
  bundle: true,
  format: 'esm',
  outdir: '.',
  write: false,
});
const port = process.argv[2] && Number(process.argv[2]);
const server = await bundler.serve({ servedir: '.', host: '127.0.0.1', port });
console.log(`The inspector is at http://127.0.0.1:${server.port}/`);
