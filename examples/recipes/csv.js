import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { receiveForm } from 'mimetree';
import Papa from 'papaparse';

const destination = {
  async save(file) {
    const totals = new Map();
    // With an encoding, a character that lies across two chunks stays whole.
    const text = Readable.from(file, { objectMode: false, encoding: 'utf8' });
    await pipeline(text, Papa.parse(Papa.NODE_STREAM_INPUT, { header: true }), async (rows) => {
      for await (const { city, amount } of rows) totals.set(city, (totals.get(city) ?? 0) + Number(amount));
    });
    return totals;
  },
};

export async function totalsByCity(request) {
  const { files } = await receiveForm(request, { files: { sales: { required: true } }, destination });
  return files.sales;
}
