import { randomUUID } from 'node:crypto';
import { fromBinary } from '#platform';
import type { Defect, DefectCode } from '../../mime/defects.js';
import { simpleDescription } from '../../mime/headers/description.js';
import { BuiltHead } from '../../mime/model/built-head.js';
import { Entity } from '../../mime/model/entity.js';
import { textOf } from '../../mime/model/part-base.js';
import type { ReadOptions } from '../../mime/read/options.js';
import { bytesOf, type Chunks, convertMessage, type Message, messagesOf } from '../converting.js';
import type { Input } from '../input.js';
import { viewOfTree } from './converted.js';
import type { PartView, Path, View } from './part-view.js';
import { viewOfStream } from './streamed.js';

const MESSAGE_HEADER = 'Content-Type: message/rfc822\r\n\r\n';

/** A mailbox as a multipart of its messages, which are read one at a time. */
export class MailboxView implements PartView {
  readonly kind = 'multipart';
  readonly head = headOf('multipart/mixed');
  readonly path: Path = [];
  readonly #input: Input;
  #current: PartView | undefined;
  /** What nobody took from the messages that have passed. One of each kind is kept, so that memory stays flat. */
  readonly #passed = new Map<DefectCode, Defect>();

  constructor(input: Input) {
    this.#input = input;
  }

  async *content(): AsyncGenerator<Uint8Array> {
    const delimiter = `--${randomUUID()}`;
    for await (const message of this.children()) {
      yield fromBinary(`${delimiter}\r\n${MESSAGE_HEADER}`);
      yield* message.content();
      yield fromBinary('\r\n');
    }
    yield fromBinary(`${delimiter}--\r\n`);
  }

  async *children(): AsyncGenerator<PartView> {
    const input = this.#input;
    let index = 0;
    for await (const message of messagesOf(input)) {
      const converted = await convertMessage(message, input);
      for await (const view of viewOfEmbedded(converted, [index++], input.options))
        yield (this.#current = view);
      this.#passMessage();
    }
  }

  decode(content: Uint8Array): string {
    return textOf(this.head, content, undefined);
  }

  takeDefects(): Defect[] {
    this.#passMessage();
    const defects = [...this.#passed.values()];
    this.#passed.clear();
    return defects;
  }

  #passMessage(): void {
    for (const defect of this.#current?.takeDefects() ?? []) this.#passed.set(defect.code, defect);
  }
}

/** The message/rfc822 part at `path`, around one message of a mailbox. */
export function viewOfEmbedded(message: Message, path: Path, { charset, signal, limits }: ReadOptions): View {
  const { content, defects } = message;
  const options = { charset, signal, limits };
  if (!(content instanceof Entity)) {
    const inMessage = defects.map((defect) => ({ ...defect, path: [0] }));
    const settings = { path, addedBytes: MESSAGE_HEADER.length, defects: inMessage };
    // Under this header anything is a message. Alone, one that is not MIME would keep the others from being read.
    return viewOfStream(withHeader(content), options, settings);
  }
  const root = viewOfTree(content, defects, options, [...path, 0]);
  const head = headOf('message/rfc822');
  return [
    {
      kind: 'message',
      head,
      path,
      content: () => bytesOf(message),
      children: () => [root],
      decode: (bytes) => textOf(head, bytes, { charset }),
      takeDefects: () => root.takeDefects(),
    },
  ];
}

async function* withHeader(message: Chunks): AsyncGenerator<Uint8Array> {
  yield fromBinary(MESSAGE_HEADER);
  yield* message;
}

function headOf(mediaType: string): BuiltHead {
  return new BuiltHead(simpleDescription(mediaType, undefined, undefined));
}
