import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { writeNew } from '../../src/node/system-calls.js';
import { scratchFolder } from './scratch.js';

vi.mock('node:fs', { spy: true });
afterEach(() => void vi.resetAllMocks());

const BYTES = Buffer.from('..0123456789').subarray(2);

/** Each write takes three bytes at most, and the disk is full after `room`. */
function slowDisk(room) {
  vi.mocked(fs.write).mockImplementation(((file, bytes, start, length, _position, done) => {
    if (room === 0) return done(new Error('no space left'));
    const written = fs.writeSync(file, bytes, start, Math.min(length, 3, room));
    room -= written;
    done(null, written);
  }) as any);
}

describe('writeNew', () => {
  it('writes on where the system takes only a part', async () => {
    const path = join(scratchFolder(), 'a');
    slowDisk(Infinity);
    await writeNew(path, BYTES);
    expect(fs.readFileSync(path, 'latin1')).toBe('0123456789');
  });

  it('reports a disk that fills up, and closes the file', async () => {
    slowDisk(4);
    await expect(writeNew(join(scratchFolder(), 'a'), BYTES)).rejects.toThrow('no space left');
    expect(fs.close).toHaveBeenCalledOnce();
  });

  it('reports a failure to close, which is where a network disk tells of lost bytes', async () => {
    vi.mocked(fs.close).mockImplementation((file, done) => (fs.closeSync(file), done!(new Error('lost'))));
    await expect(writeNew(join(scratchFolder(), 'a'), BYTES)).rejects.toThrow('lost');
  });

  it('writes an empty file, and leaves alone one that exists', async () => {
    const path = join(scratchFolder(), 'a');
    await writeNew(path, new Uint8Array(0));
    await expect(writeNew(path, BYTES)).rejects.toMatchObject({ code: 'EEXIST' });
    expect(fs.readFileSync(path, 'latin1')).toBe('');
  });
});
