/**
 * `writeMbox` ends the separator with this where the message has a Content-Length. That is the sender's claim, and
 * no count of the mailbox's: believing it could let one message swallow the next.
 */
export const UNCOUNTED_MARK = ' ';

export const isUncounted = (line: string): boolean => /:\d\d \d{4} \n$/.test(line.slice(-10));
