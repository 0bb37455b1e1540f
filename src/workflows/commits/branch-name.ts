import { StitchError } from '../../core/errors.js';
import type { Stacks } from '../../engine/graph/stacks.js';
import { readSetting } from '../../git/config.js';

const LONGEST_MESSAGE_PART = 50;

function slug(text: string): string {
  return text
    .replace(/['’]/g, '')
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '');
}

/** The subject's first words, less a leading ticket id that the name already holds. */
function messagePart(message: string, ticketPart: string): string {
  const subject = slug(message.trim().split('\n', 1)[0] ?? '').toLowerCase();
  const repeated = `${ticketPart.toLowerCase()}-`;
  const letters = [...(subject.startsWith(repeated) ? subject.slice(repeated.length) : subject)];
  if (letters.length <= LONGEST_MESSAGE_PART) return letters.join('');
  const wordEnd = letters.lastIndexOf('-', LONGEST_MESSAGE_PART);
  return letters.slice(0, wordEnd > 0 ? wordEnd : LONGEST_MESSAGE_PART).join('');
}

/** Fills in the `branch.format` setting. A part with no value takes its separator with it. */
export async function generateBranchName(
  stacks: Stacks,
  message: string,
  ticket: string | null,
): Promise<string> {
  const { settings, repo } = stacks.project;
  const { format } = settings.branch;
  const user = format.includes('{user}')
    ? (settings.branch.user ?? (await readSetting(repo.git, 'user.name')))
    : null;
  const ticketPart = format.includes('{ticket}') ? slug(ticket ?? '') : '';
  const parts: Record<string, string> = {
    message: messagePart(message, ticketPart),
    ticket: ticketPart,
    user: slug(user ?? '').toLowerCase(),
    date: new Date().toISOString().slice(0, 10),
  };
  const name = format
    .replace(/\{(\w+)\}([-_/.]?)/g, (_, key: string, separator: string) =>
      parts[key] ? parts[key] + separator : '',
    )
    .replace(/[-_/.]+$/, '');
  if (name === '' || parts.message + ticketPart === '') {
    throw new StitchError('invalid', 'The branch needs a name.', {
      hints: [
        'give one, as in `st create api`, or a message to make one from, as in `st create -m "Add the API"`',
      ],
    });
  }
  const names = [...stacks.foundations(), ...stacks.branchNames()];
  const isTaken = (wanted: string): boolean => names.some((other) => `${other}/`.startsWith(`${wanted}/`));
  let free = name;
  for (let suffix = 2; isTaken(free); suffix++) free = `${name}-${suffix}`;
  return free;
}
