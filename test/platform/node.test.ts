// What the Node platform does when a private field of Node, iconv-lite or libmime is gone.
import { PassThrough } from 'node:stream';
import { afterEach, describe, expect, it, vi } from 'vitest';
import * as dependencies from '../../src/platform/node/dependencies.cjs';

const DEPENDENCIES = '../../src/platform/node/dependencies.cjs';

async function freshPlatform() {
  vi.resetModules();
  return import('../../src/platform/node.js');
}

afterEach(() => {
  vi.doUnmock(DEPENDENCIES);
  vi.doUnmock('node:buffer');
  vi.unstubAllGlobals();
  vi.resetModules();
});

describe('the Node platform', () => {
  it("converts bytes without Buffer's undocumented methods", async () => {
    const real = await import('node:buffer');
    const prototype = { indexOf: Buffer.prototype.indexOf };
    vi.doMock('node:buffer', () => ({ ...real, Buffer: { from: Buffer.from, prototype } }));
    const platform = await freshPlatform();
    const bytes = Uint8Array.of(0, 0x41, 0xc3, 0xa4, 0x42).subarray(1);
    expect(platform.toBinary(bytes, 1, 3)).toBe('\xc3\xa4');
    expect(platform.decodeUtf8Range(bytes, 1, 4)).toBe('äB');
    expect(platform.encodeBase64(bytes, 0, 1)).toBe('QQ==');
    platform.writeBinary('\xff', bytes, 3);
    expect(platform.writeBase64(Buffer.from('Q0Q'), bytes)).toBe(2);
    expect([...bytes]).toEqual([0x43, 0x44, 0xa4, 0xff]);
  });

  it("reads and writes charsets without iconv-lite's table", async () => {
    const loadIconv = () => ({ ...dependencies.loadIconv(), encodings: undefined });
    vi.doMock(DEPENDENCIES, () => ({ ...dependencies, loadIconv }));
    const { decodeLegacy, encodeLegacy, findCharset } = await freshPlatform();
    expect([findCharset('cp437'), findCharset('none')]).toEqual(['cp437', undefined]);
    expect(decodeLegacy(Uint8Array.of(0xa7, 0x41), 'big5')).toBe('你');
    expect(encodeLegacy('ü', 'cp437')).toEqual(Uint8Array.of(0x81));
  });

  it('loads no table for a common charset until a text is damaged', async () => {
    const loaders = {
      loadIconv: vi.fn(dependencies.loadIconv),
      loadCharsetAliases: vi.fn(dependencies.loadCharsetAliases),
    };
    vi.doMock(DEPENDENCIES, () => ({ ...dependencies, ...loaders }));
    const { decodeLegacy, findCharset } = await freshPlatform();
    expect(decodeLegacy(Uint8Array.of(0xe4, 0xe0), findCharset('windows-1251')!)).toBe('да');
    expect(decodeLegacy(Uint8Array.of(0xc4, 0xe3), findCharset('gbk')!)).toBe('你');
    expect(loaders.loadIconv).not.toHaveBeenCalled();
    expect(loaders.loadCharsetAliases).not.toHaveBeenCalled();
    expect(decodeLegacy(Uint8Array.of(0xc4, 0xe3, 0xc4), 'gbk')).toBe('你\ufffd');
    expect(decodeLegacy(Uint8Array.of(0xba, 0xc3), 'gbk')).toBe('好');
  });

  it('does not use a TextDecoder that is older than GB18030-2022', async () => {
    vi.stubGlobal(
      'TextDecoder',
      class {
        decode = () => '\ue78d';
      },
    );
    expect((await freshPlatform()).decodeLegacy(Uint8Array.of(0xa6, 0xd9), 'gb18030')).toBe('\ufe10');
  });

  it("knows iconv-lite's names, and no extension, without libmime's tables", async () => {
    const missing = () => {
      throw Object.assign(new Error('Cannot find module'), { code: 'MODULE_NOT_FOUND' });
    };
    vi.doMock(DEPENDENCIES, () => ({
      ...dependencies,
      loadCharsetAliases: missing,
      loadMediaTypes: missing,
    }));
    const { findCharset, mediaTypeOfExtension } = await freshPlatform();
    expect([findCharset('koi8-u'), mediaTypeOfExtension('png')]).toEqual(['koi8-u', undefined]);
  });

  it('drops a bounded amount of a request whose socket does not show its response', async () => {
    const socket = { destroySoon: vi.fn(), end: vi.fn() };
    const request = Object.assign(new PassThrough(), { method: 'POST', httpVersionMajor: 1, socket });
    (await freshPlatform()).readNodeRequest(request)!.release();
    for (let count = 0; count < 12; count++) request.write(Buffer.alloc(1024 * 1024));
    await vi.waitFor(() => expect(request.isPaused()).toBe(true));
    expect(socket.end).not.toHaveBeenCalled();
  });
});
