// Each section measures one thing and returns its table in Markdown.
import { cpus, totalmem } from 'node:os';
import { drawChart } from './chart.js';
import { ask, median, WARM_HEAP } from './child.js';
import { measureFloors, measureSpeed } from './speed.js';
import { workloads } from './workloads.js';

const row = (cells) => `| ${cells.join(' | ')} |`;
const table = (head, rows) => [head, head.map(() => '---'), ...rows].map(row).join('\n');
const time = (ms) => (ms < 1 ? `${(ms * 1000).toPrecision(3)} µs` : `${Number(ms.toPrecision(3))} ms`);
const verdict = (text, met) => (met ? text : `**${text}, missed**`);

async function inTurn(items, measure) {
  const results = [];
  for (const item of items) results.push(await measure(item));
  return results;
}

export const sections = {
  machine() {
    const memory = Math.round(totalmem() / 2 ** 30);
    return {
      text: `Node ${process.versions.node} on ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}, ${memory} GiB.`,
    };
  },

  async speed(chosen) {
    const results = await inTurn(chosen.length > 0 ? chosen : Object.keys(workloads), measureSpeed);
    const rows = results.map(({ workload, about, ms, peers, ratio, target }) => [
      `${workload}: ${about}`,
      time(ms),
      peers.map((peer) => `${peer.name} ${time(peer.ms)}`).join(', '),
      verdict(`${ratio.toFixed(2)}×`, ratio >= target),
      `${target}×`,
    ]);
    const floors = Object.entries(measureFloors()).map(
      ([workload, [what, ms]]) => `${what} takes ${time(ms)} for ${workload}`,
    );
    const text = table(['Workload', 'mimetree', 'Peers, fastest first', 'Ratio', 'Target'], rows);
    return {
      text: `${text}\n\nFor scale, on the same bytes: ${floors.join('; ')}.`,
      chart: drawChart(results),
    };
  },

  async variations() {
    const settings = [{ BOUNDARY: 'b0undary42' }, { BOUNDARY: 'xyz' }, { CHUNK: '16384' }, { CHUNK: '1460' }];
    const names = ['form-large', 'form-csv', 'form-nasty', 'form-small', 'form-many'];
    const rows = await inTurn(settings, async (env) => {
      const results = await inTurn(names, (name) => measureSpeed(name, env));
      return [
        `\`${Object.entries(env)[0].join('=')}\``,
        ...results.map(({ ratio }) => verdict(`${ratio.toFixed(2)}×`, ratio >= 1)),
      ];
    });
    return { text: table(['Setting', ...names], rows) };
  },

  async memory() {
    const scenarios = [
      ['upload', 'A 1 GiB upload through `streamForm`', 32],
      ['attachment', 'A 200 MiB base64 attachment three levels down', 32],
      ['frames', '262,144 camera frames, 1 GiB', 32],
      ['relay', 'A 1 GiB upload relayed with `fetch`, against a plain pipe', 64, 'in all'],
    ];
    const rows = await inTurn(scenarios, async ([name, about, target, counted = 'added']) => {
      const [ours, drain] = await inTurn(['mimetree', 'drain'], async (way) =>
        median(await inTurn([1, 2, 3], () => ask('memory.js', [name, way]))),
      );
      const mib = (value) => `${Math.round(value)} MiB`;
      const met = (counted === 'added' ? ours - drain : ours) < target;
      return [
        about,
        mib(ours),
        mib(drain),
        mib(ours - drain),
        verdict(`under ${target} MiB ${counted}`, met),
      ];
    });
    return { text: table(['Scenario', 'With mimetree', 'Source alone', 'Added', 'Target'], rows) };
  },

  async growth() {
    const rows = (await ask('growth.js', [], WARM_HEAP)).map(({ name, small, large, huge }) => [
      name,
      time(small),
      time(large),
      (large / small).toFixed(1),
      huge === undefined ? '' : (huge / large).toFixed(1),
    ]);
    return { text: table(['Input', '1×', '10×', 'Factor', 'From 10× to 100×'], rows) };
  },

  async import() {
    const pairs = await inTurn(Array(15), () =>
      inTurn(
        ['../dist/index.js', import.meta.resolve('../node_modules/libmime/dist/esm/libmime.js')],
        (name) => ask('import-time.js', [name]),
      ),
    );
    const [ours, libmime] = [0, 1].map((index) => median(pairs.map((pair) => pair[index])));
    const added = verdict(`${time(ours - libmime)} more`, ours - libmime <= 15);
    return {
      text: `Importing mimetree takes ${time(ours)}, and libmime alone ${time(libmime)}: ${added}, against a target of 15 ms.`,
    };
  },
};
