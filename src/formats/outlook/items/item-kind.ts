import type { Properties } from '../properties.js';

/** By the message class. The first that matches counts. Those with a blank in them are from Microsoft Mail. */
const KINDS = [
  ['delivery-report', /^REPORT\..*\.N?DR$|^IPM\.Microsoft Mail\.Non-Delivery/i],
  ['read-report', /^REPORT\..*\.IPNN?RN$|^IPM\.Microsoft Mail\.Read Receipt/i],
  ['mail', /^IPM(?:$|\.(?:Note|Post|StickyNote|Document|Microsoft Mail\.Note))/i],
  ['event', /^IPM\.(?:Appointment|Schedule\.Meeting|Microsoft Schedule\.|OLE\.CLASS\.\{00061055)/i],
  ['contact', /^IPM\.Contact/i],
] as const;

export type ItemKind = (typeof KINDS)[number][0] | 'other';

export const classOf = (properties: Properties): string => properties.line('messageClass') ?? 'IPM';

export function itemKind(properties: Properties): ItemKind {
  const messageClass = classOf(properties);
  return KINDS.find(([, pattern]) => pattern.test(messageClass))?.[0] ?? 'other';
}
