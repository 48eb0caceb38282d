// Each section measures one thing and returns its table in Markdown.
import { cpus, totalmem } from 'node:os';
import { measureApp } from './apps/measure.js';
import { appWorkloads } from './apps/workloads.js';
import { ask, WARM_HEAP } from './child.js';
import { measureFormats } from './formats.js';
import { measureFloors, measureSpeed } from './speed.js';
import { useWorkloads } from './uses/workloads.js';
import { workloads } from './workloads.js';

const row = (cells) => `| ${cells.join(' | ')} |`;
const table = (head, rows) => [head, head.map(() => '---'), ...rows].map(row).join('\n');
const time = (ms) => (ms < 1 ? `${(ms * 1000).toPrecision(3)} µs` : `${Number(ms.toPrecision(3))} ms`);
const times = (ratio) => `${ratio.toFixed(2)}×`;

function comparisonTable(results) {
  const rows = results.map(({ workload, about, ms, peers, ratio }) => [
    `${workload}: ${about}`,
    time(ms),
    peers.map((peer) => `${peer.name} ${time(peer.ms)}`).join(', '),
    times(ratio),
  ]);
  return table(['Workload', 'mimetree', 'Peers, fastest first', 'Ratio'], rows);
}

async function inTurn(items, measure) {
  const results = [];
  for (const item of items) results.push(await measure(item));
  return results;
}

async function measureCalls(all, chosen) {
  const names = chosen.length > 0 ? chosen : Object.keys(all);
  const results = await inTurn(names, (name) => measureApp(name, all[name]));
  return { text: comparisonTable(results), results };
}

export const sections = {
  machine() {
    const memory = Math.round(totalmem() / 2 ** 30);
    return {
      text: `Node ${process.versions.node} on ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}, ${memory} GiB.`,
    };
  },

  uses: (chosen) => measureCalls(useWorkloads, chosen),

  apps: (chosen) => measureCalls(appWorkloads, chosen),

  async speed(chosen) {
    const results = await inTurn(chosen.length > 0 ? chosen : Object.keys(workloads), measureSpeed);
    const floors = Object.entries(measureFloors()).map(
      ([workload, [what, ms]]) => `${what} takes ${time(ms)} for ${workload}`,
    );
    return { text: `${comparisonTable(results)}\n\nFor scale, on the same bytes: ${floors.join('; ')}.` };
  },

  async memory() {
    const scenarios = [
      ['upload', 'A 1 GiB upload through `streamForm`'],
      ['disk', 'A 1 GiB upload through `parseForm` and `saveTo`, to disk'],
      ['attachment', 'A 200 MiB base64 attachment three levels down'],
      ['frames', '262,144 camera frames, 1 GiB'],
      ['relay', 'A 1 GiB upload relayed with `fetch`, against a plain pipe'],
    ];
    const rows = await inTurn(scenarios, async ([name, about]) => {
      const [ours, drain] = await inTurn(['mimetree', 'drain'], (way) => ask('memory.js', [name, way]));
      const mib = (value) => `${Math.round(value)} MiB`;
      return [about, mib(ours), mib(drain)];
    });
    return { text: table(['Scenario', 'Peak with mimetree', 'Peak of the source alone'], rows) };
  },

  formats: () => measureFormats(),

  async growth() {
    const lines = (await ask('growth.js', [], WARM_HEAP)).map(({ name, small, large, huge }) => {
      const next = huge === undefined ? '' : `, then ${(huge / large).toFixed(1)}`;
      return `- ${name}: ${time(large)}, factor ${(large / small).toFixed(1)}${next}`;
    });
    return { text: lines.join('\n') };
  },
};
