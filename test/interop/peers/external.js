// The peers that are not JavaScript. An item passes to and from them as one line: its name, filename and
// content, each in base64, with commas between.
import { readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { run, temporaryFolder } from '../../harness/processes.js';

const JARS = [
  'javax.mail',
  'javax.activation',
  'apache-mime4j-core',
  'apache-mime4j-dom',
  'commons-fileupload',
  'commons-io',
  'commons-logging',
  'servlet-api',
  'spring3-beans',
  'spring3-context',
  'spring3-core',
  'spring3-web',
].map((name) => join('/usr/share/java', `${name}.jar`));

function toLine({ name, filename, content }) {
  return `${[name, filename, content].map((field) => Buffer.from(field).toString('base64')).join()}\n`;
}

function fromLine(line) {
  const [name, filename, content] = line.split(',').map((field) => Buffer.from(field, 'base64'));
  return { name: String(name), filename: String(filename), content };
}

/** `read` hands the peer bytes and gives the items that it found; `write` does the reverse; `exchange` has items both ways. */
function peer(start) {
  return {
    read: async (args, bytes) => (String(await start(args, bytes)).match(/.+/g) ?? []).map(fromLine),
    write: (args, items) => start(args, items.map(toLine).join('')),
    exchange(args, items) {
      return this.read(args, items.map(toLine).join(''));
    },
  };
}

export const python = peer((args, input) =>
  run('python3', [join(import.meta.dirname, 'python_email.py'), ...args], { input }),
);

/** Debian's own Python is the one that has python3-aiosmtpd and python3-aiohttp. */
const debianPython = (script) =>
  peer((args, input) => run('/usr/bin/python3', [join(import.meta.dirname, script), ...args], { input }));

export const smtp = debianPython('strict_smtp.py');
export const aiohttp = debianPython('aiohttp_reader.py');

async function buildGo() {
  const folder = temporaryFolder();
  const program = join(folder, 'reader');
  const env = { ...process.env, GOCACHE: join(folder, 'cache'), GOPROXY: 'off' };
  await run('go', ['build', '-o', program, 'go_multipart.go'], { cwd: import.meta.dirname, env });
  return program;
}

let goProgram;

export const go = peer(async (args, input) => run(await (goProgram ??= buildGo()), args, { input }));

async function compileJava() {
  const classes = temporaryFolder();
  const sources = readdirSync(import.meta.dirname).filter((name) => name.endsWith('.java'));
  await run('javac', ['-cp', JARS.join(delimiter), '-d', classes, ...sources], { cwd: import.meta.dirname });
  return [classes, ...JARS].join(delimiter);
}

let classPath;

/** The arguments are system properties, a class of this folder, and its own arguments. */
export const java = peer(async (args, input) => {
  classPath ??= compileJava();
  // The JVM would log its warnings to standard output, among the results.
  const flags = ['-Xlog:disable', '-XX:TieredStopAtLevel=1', '-cp', await classPath];
  return run('java', [...flags, ...args], { input });
});
