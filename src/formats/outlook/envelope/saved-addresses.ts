// QUIRK: the headers that Exchange saves for a mail within one company may give a person only a name, or only an
// Exchange address. The message's properties then have the Internet address.
import { readAddresses } from '../../../mail/fields/addresses.js';
import type { Address } from '../../../mail/fields/mailboxes.js';
import { TextMap } from '../../../mime/bytes/text-map.js';
import type { Field } from '../../../mime/headers/fields.js';
import { headersOf } from '../../../mime/headers/headers.js';
import { oneLine } from '../properties.js';
import {
  formatMailbox,
  isExchangeAddress,
  isInternetAddress,
  type Mailbox,
  quoted,
  unwrapped,
} from './mailbox.js';
import type { People } from './people.js';

/**
 * The value of a saved address field with the addresses that it lacks. Undefined if none is found. `listed` gives
 * those whom the properties have for this same field.
 */
export function withMissingAddresses(
  field: Field,
  listed: () => Mailbox[],
  people: People,
): string | undefined {
  const headers = headersOf([field], undefined);
  const saved = readAddresses(headers, field.name.toLowerCase());
  if (saved.every(hasAddress)) return undefined;
  const byName = new Names(listed());
  // A name with a comma in it and no quotes reads as two.
  const only = byName.find(headers.getDecoded(field.name) ?? '');
  if (only) return formatMailbox(only);
  const completed = saved.map((mailbox) => {
    if (hasAddress(mailbox)) return mailbox;
    const written = unwrapped(mailbox.address);
    // A name of one word reads as a local address.
    const name = mailbox.name || written;
    const found = isExchangeAddress(written) ? people.resolved({ address: written }) : byName.find(name);
    const { address = '' } = found ?? {};
    return isInternetAddress(address)
      ? { ...mailbox, name: mailbox.name || (found?.name ?? ''), address }
      : mailbox;
  });
  return completed.some((mailbox, index) => mailbox !== saved[index])
    ? oneLine(formatGroups(completed))
    : undefined;
}

const hasAddress = ({ address }: Address): boolean =>
  address.includes('@') && !isExchangeAddress(unwrapped(address));

/** People by their names. A name that two of them share finds neither. */
class Names {
  readonly #people = new TextMap<{ mailbox: Mailbox; isShared: boolean }>();

  constructor(mailboxes: readonly Mailbox[]) {
    for (const mailbox of mailboxes) {
      const key = keyOf(mailbox.name ?? '');
      const earlier = this.#people.get(key);
      if (earlier) earlier.isShared ||= earlier.mailbox.address !== mailbox.address;
      else if (key !== '') this.#people.add(key, { mailbox, isShared: false });
    }
  }

  find(name: string): Mailbox | undefined {
    const found = this.#people.get(keyOf(name));
    return found && !found.isShared && isInternetAddress(found.mailbox.address) ? found.mailbox : undefined;
  }
}

const keyOf = (name: string): string => name.replace(/^['"]|['"]$/g, '').toLowerCase();

function formatGroups(mailboxes: readonly Address[]): string {
  const items = mailboxes.map(({ name, address, group }, index) => {
    const opens = group !== undefined && group !== mailboxes[index - 1]?.group;
    const closes = group !== undefined && group !== mailboxes[index + 1]?.group;
    // A local user stays as it was written.
    const mailbox =
      name === '' && /^[\w.+-]{1,64}$/.test(address) ? address : formatMailbox({ name, address });
    return `${opens ? `${quoted(group)}: ` : ''}${mailbox}${closes ? ';' : ''}`;
  });
  return items.join(', ');
}
