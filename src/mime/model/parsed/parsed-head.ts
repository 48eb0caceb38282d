import { coversEightBit, UTF_8 } from '../../charsets/charsets.js';
import {
  type Defect,
  DEFECT_MESSAGES,
  type DefectCode,
  ignoreDefects,
  type ReportDefect,
} from '../../defects.js';
import { MimeError, quote } from '../../errors.js';
import {
  describe,
  type Description,
  type FieldContext,
  simpleDescription,
} from '../../headers/description.js';
import { type Field, splitFields } from '../../headers/fields.js';
import { needsDecoding } from '../../transfer/encodings.js';
import { DETAIL_BYTES, type MemoryBudget } from '../budget.js';
import { DefectLog, MOST_DEFECTS } from './defect-log.js';
import type { Dialect } from '../dialect.js';
import { Head, NO_DEFECTS, type TextRules } from '../head.js';
import { Container, type Inheritance, inheritance } from './inheritance.js';
import { Position } from './position.js';
import type { ReadContext } from './read-context.js';
import { weightOfBlock } from './weight.js';

const UNDESCRIBED = /* @__PURE__ */ simpleDescription('text/plain', undefined, undefined);

/** The bytes of a head, and how they stood in the input. */
export interface HeadLayout {
  /** How much of the block stands before the fields. */
  readonly preludeLength?: number;
  /** The fields beside a bare body, which has no block. */
  readonly transportFields?: readonly Field[];
  /** The fields of the block, where it has been split already. */
  readonly fields?: readonly Field[] | undefined;
  /** What a missing Content-Type stands for, where the input itself shows that. */
  readonly defaultType?: string | undefined;
}

/** The head of an entity that was read. It joins its header block to a position, an inheritance and a defect log. */
export class ParsedHead extends Head {
  readonly context: ReadContext<ParsedHead>;
  readonly parent: ParsedHead | undefined;
  /** The header block as a binary string, blank line included. */
  readonly block: string;
  readonly #index: number;
  readonly #offset: number;
  #position: Position | undefined;
  readonly #layout: HeadLayout | undefined;
  #asRead: Description;
  #inherited: Inheritance;
  #container: Container | undefined;
  #log: DefectLog | undefined;
  #bodyTextLabel: string | undefined;
  #isUnopenedMultipart = false;

  constructor(
    context: ReadContext<ParsedHead>,
    parent: ParsedHead | undefined,
    index: number,
    block: string,
    offset: number,
    description = UNDESCRIBED,
    layout?: HeadLayout,
  ) {
    super(description);
    this.#asRead = description;
    this.context = context;
    this.parent = parent;
    this.#index = index;
    this.#offset = offset;
    this.block = block;
    this.#layout = layout;
    this.#inherited = parent?.container?.forChildren ?? inheritance(context.dialect, layout?.defaultType);
  }

  /** Made on first use, since few streamed parts are asked. Counting a child makes its parent's, so this never recurses far. */
  get position(): Position {
    const { parent } = this;
    return (this.#position ??= new Position(
      parent?.position,
      this.#index,
      this.#offset,
      parent !== undefined && (parent.position.pinned || parent.isEncodedMessage),
    ));
  }

  get kind(): 'leaf' | 'multipart' | 'message' {
    return this.#container?.kind ?? 'leaf';
  }

  get container(): Container | undefined {
    return this.#container;
  }

  /** The description before any edit. A part's headers can be edited while its body is still being read. */
  get asRead(): Description {
    return this.#asRead;
  }

  get dialect(): Dialect {
    return this.#inherited.dialect;
  }

  get childDialect(): Dialect {
    return (this.#container?.forChildren ?? this.#inherited).dialect;
  }

  get defaultType(): string {
    return this.#inherited.defaultType;
  }

  override get formCharset(): string | undefined {
    return this.#inherited.formCharset;
  }

  override get originalBlock(): string {
    return this.block;
  }

  override get prelude(): string {
    return this.block.slice(0, this.#layout?.preludeLength ?? 0);
  }

  override get lineEnd(): string | undefined {
    const feed = this.block.indexOf('\n', this.#layout?.preludeLength);
    if (feed < 0) return undefined;
    return this.block[feed - 1] === '\r' ? '\r\n' : '\n';
  }

  override get isBareBody(): boolean {
    return this.#layout?.transportFields !== undefined;
  }

  override get wasMessage(): boolean {
    return !this.isBareBody && this.parent?.kind !== 'multipart';
  }

  override get isSigned(): boolean {
    return this.parent?.description.mediaType === 'multipart/signed';
  }

  override get isUnopenedMultipart(): boolean {
    return this.#isUnopenedMultipart;
  }

  override get contentEncoding(): readonly string[] | undefined {
    if (!this.parent && this.context.isDecompressed) return undefined;
    // Every text is asked this, and few have their headers made.
    const mayHaveOne = this.isBareBody || this.isEdited || /content-encoding/i.test(this.block);
    return mayHaveOne ? super.contentEncoding : undefined;
  }

  get isEncodedMessage(): boolean {
    return this.kind === 'message' && needsDecoding(this.#asRead.transferEncoding);
  }

  /** The transfer encoding that its body is in, whatever has been edited since. One that a multipart names is ignored. */
  get bodyEncoding(): string {
    const { transferEncoding } = this.#asRead;
    const isIgnored =
      this.kind === 'multipart' || (this.#isUnopenedMultipart && needsDecoding(transferEncoding));
    return isIgnored ? 'binary' : transferEncoding;
  }

  get isField(): boolean {
    return this.dialect.hasFields && this.description.filename === undefined;
  }

  get bodyOffset(): number {
    return this.position.offsetAt(this.block.length);
  }

  /** How an error names this entity. */
  get title(): string {
    const name = this.description.filename ?? this.name;
    const place = this.parent ? `Part ${this.position.path.map((index) => index + 1).join('.')}` : 'The body';
    return name ? `${place} (${quote(name)})` : place;
  }

  /** RFC 2388 §4.2: the files in a nested multipart belong to the enclosing field. */
  override get name(): string | undefined {
    return this.description.name ?? (this.parent?.dialect.inheritsName ? this.parent.name : undefined);
  }

  override get label(): string | undefined {
    return this.description.label ?? (this.isField ? this.formCharset : undefined);
  }

  get defects(): readonly Defect[] {
    return this.#log?.defects ?? NO_DEFECTS;
  }

  /** Roughly what this head's text and what was decoded from it take in memory. */
  get weight(): number {
    // A field of a urlencoded form has a name, but no block.
    const text = this.block
      ? weightOfBlock(this.block, this.#layout?.fields?.length)
      : 2 * (this.name ?? '').length;
    // Each defect has a path of its own.
    const defects = this.defects.length * (DETAIL_BYTES + 8 * this.position.depth);
    return text + DETAIL_BYTES * this.description.parameters.size + defects;
  }

  override get budget(): MemoryBudget {
    return this.context.budget;
  }

  override memoryError(limit: number): MimeError {
    return this.context.exceeded('maxMemoryBytes', this, this.position.offset, limit);
  }

  get headerCharset(): string | undefined {
    return (
      this.formCharset ??
      this.context.charset ??
      this.#container?.bodyLabel ??
      this.#nearestLabel() ??
      this.#bodyTextLabel
    );
  }

  get textRules(): TextRules {
    const overruled =
      this.context.transcoded && !this.position.pinned && !needsDecoding(this.#asRead.transferEncoding);
    const label = overruled ? UTF_8 : this.label;
    const fallback =
      label === UTF_8 ? undefined : (this.context.charset ?? this.formCharset ?? this.#inherited.label);
    return { label, fallback, isFormField: this.isField };
  }

  /** Makes this the head of a multipart or of an embedded message, whose children are in `dialect`. */
  openContainer(kind: Container['kind'], dialect: Dialect, defaultType?: string): Container {
    const forChildren = inheritance(dialect, defaultType, this.formCharset, this.#nearestLabel());
    return (this.#container = new Container(kind, forChildren));
  }

  /** Keeps a multipart a leaf, whose content is its body as it stands. */
  leaveUnopened(): void {
    this.#isUnopenedMultipart = true;
  }

  /** For a `_charset_` field that comes after this part. */
  inheritFormCharset(formCharset: string): void {
    this.#inherited = { ...this.#inherited, formCharset };
    this.#container?.labelFields(formCharset);
    this.redescribe();
  }

  /** QUIRK: old mail programs write raw header bytes in the body text's charset. The first such text counts. */
  offerCharsetToMessage(): void {
    const { label, mediaType, disposition } = this.description;
    if (!mediaType.startsWith('text/') || disposition === 'attachment' || !coversEightBit(label)) return;
    let message = this.parent;
    while (message?.parent?.kind === 'multipart') message = message.parent;
    if (this.wasMessage || !message?.container || !message.wasMessage || coversEightBit(message.label))
      return;
    message.container.bodyLabel ??= label;
    message.refreshHeaderCharset();
  }

  /** Reads its raw header bytes in the charset of its mail's body text, unless something nearer labels them. */
  readHeadersIn(label: string): void {
    if (this.isEdited || this.headerCharset !== undefined) return;
    this.#bodyTextLabel = label;
    this.redescribe();
    this.refreshHeaderCharset();
  }

  /** Takes note of damage `at` bytes into the header block. */
  reportHead(code: DefectCode, at = 0): void {
    this.report(code, this.position.offsetAt(at));
  }

  /** Content can be read again and again, so each kind of damage counts once. */
  reportContent(code: DefectCode, at = 0): void {
    this.reportOnce(code, this.position.offsetAt(this.block.length + at));
  }

  /** Takes note of damage unless this entity has some of its kind already. */
  reportOnce(code: DefectCode, offset: number): void {
    if (!this.hasOwnDefect(code)) this.#record(code, offset);
  }

  hasOwnDefect(code: DefectCode): boolean {
    return this.#log?.hasOwn(code) ?? false;
  }

  /** After the first hundred of a read, an entity's repeats are dropped, so that defects cannot outgrow the input. */
  report(code: DefectCode, offset: number): void {
    const isDropped = ++this.context.repairs > MOST_DEFECTS && this.#log?.hasOwn(code);
    if (!isDropped) this.#record(code, offset);
    else if (!this.#log?.hasOwn('too-many-defects')) this.#record('too-many-defects', offset);
  }

  error(code: MimeError['code'], message: string, offset = this.position.offset, limit?: string): MimeError {
    const field = this.parent && this.dialect.hasFields ? this.name : undefined;
    return new MimeError(code, message, { offset, path: this.position.path, field, limit });
  }

  /** `fields` are this head's own. */
  describe(fields: readonly Field[], report: ReportDefect): Description {
    return (this.description = this.#asRead = describe(fields, this.fieldContext(report)));
  }

  /** For when the charset of its raw bytes becomes known late. */
  redescribe(): void {
    this.describe(this.originalFields(), ignoreDefects);
  }

  originalFields(): readonly Field[] {
    const layout = this.#layout;
    return layout?.fields ?? layout?.transportFields ?? splitFields(this.block, layout?.preludeLength ?? 0);
  }

  protected fieldContext(report: ReportDefect): FieldContext {
    return {
      defaultType: this.defaultType,
      escapesNames: this.dialect.escapesNames,
      chosenCharset: this.formCharset ?? this.context.charset,
      inheritedCharset: this.#inherited.label ?? this.#bodyTextLabel,
      isHttpHeader: this.isBareBody || this.#log?.hasOwn('http-start-line'),
      report,
    };
  }

  #nearestLabel(): string | undefined {
    return coversEightBit(this.label) ? this.label : this.#inherited.label;
  }

  #record(code: DefectCode, offset: number): void {
    const message = DEFECT_MESSAGES[code];
    const refusal = this.context.refusalOf(code);
    if (refusal) throw this.error(refusal, `${this.title}, at byte ${offset}: ${message}`, offset);
    const defect = { code, message, offset, path: this.position.path };
    (this.#log ??= new DefectLog()).addOwn(defect);
    for (let head = this.parent; head; head = head.parent) (head.#log ??= new DefectLog()).add(defect);
  }
}
