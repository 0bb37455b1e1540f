import { randomBytes } from 'node:crypto';
import { v7 } from 'uuid';
import { decodeText } from '../../core/decode.js';
import { encodeLike } from '../front-matter.js';
import { shortKey } from '../git/id.js';
import type { FileChange } from '../tracker.js';
import type { Catalog } from './catalog.js';
import type { Store } from './detect.js';

const NUMBERED = /^(?<prefix>\p{L}[^/]{0,80}?)?(?<digits>\d{1,15})$/u;

export interface NewId {
  storedId: string;
  /** The numbered id, where the layout has one. */
  numbered: string | null;
  /** Advances the other tool's counter, so that it does not give the number out again. */
  changes: FileChange[];
}

export async function newId(store: Store, catalog: Catalog, now: Date): Promise<NewId> {
  const { numbered, changes } = await nextNumber(store, catalog);
  const { scheme } = store.layout.ids;
  if (scheme === 'number' && numbered) return { storedId: numbered, numbered, changes };
  if (scheme === 'ulid') return { storedId: ulid(now), numbered, changes };
  const prefix = /^([a-z0-9]{1,20})-/i.exec(catalog.tickets.at(-1)?.storedId ?? '')?.[1] ?? 'tk';
  for (;;) {
    const storedId = scheme === 'uuid' ? v7() : `${prefix}-${base32(4).toLowerCase()}`;
    const shown = scheme === 'uuid' ? shortKey(storedId) : storedId;
    if (catalog.matches(shown).length === 0) return { storedId, numbered, changes };
  }
}

async function nextNumber({ layout, folder }: Store, catalog: Catalog): Promise<Omit<NewId, 'storedId'>> {
  const { numbering } = layout.ids;
  if (!numbering) return { numbered: null, changes: [] };
  const ids = layout.ids.shortKey
    ? catalog.tickets.map(({ shortId }) => shortId)
    : [...catalog.tickets.map(({ storedId }) => storedId), ...catalog.unreadable.map(({ id }) => id)];
  const [last] = ids
    .map((id) => NUMBERED.exec(id ?? '')?.groups)
    .filter((parts) => parts !== undefined)
    .sort((a, b) => Number(b.digits) - Number(a.digits));
  let number = Number(last?.digits ?? 0) + 1;

  const changes: FileChange[] = [];
  const { counter } = numbering;
  const old = counter && folder.read(counter.file);
  if (old) {
    const file = folder.shown(counter.file);
    // An index lists every ticket, so it is searched rather than parsed under the limits for one.
    const { text } = decodeText(old, file);
    const field = new RegExp(`("${counter.key}"\\s*:\\s*)(\\d{1,15})\\b`);
    const counted = field.exec(text)?.[2];
    if (counted) {
      number = Math.max(number, Number(counted));
      const advanced = text.replace(field, (_, name: string) => `${name}${number + 1}`);
      changes.push({ path: counter.file, old, bytes: encodeLike(old, advanced, file) });
    }
  }
  const prefix =
    (layout.configFile && folder.read(layout.configFile) ? undefined : last?.prefix) ?? numbering.prefix;
  const width = last?.digits?.startsWith('0') ? last.digits.length : numbering.width;
  return { numbered: prefix + String(number).padStart(width, '0'), changes };
}

const CROCKFORD = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

function base32(length: number): string {
  return [...randomBytes(length)].map((byte) => CROCKFORD.charAt(byte % 32)).join('');
}

function ulid(now: Date): string {
  const time = [...now.getTime().toString(32).padStart(10, '0')];
  return time.map((digit) => CROCKFORD.charAt(parseInt(digit, 32))).join('') + base32(16);
}
