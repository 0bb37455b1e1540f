import type { Submitted, SubmittedBranch } from '../../actions/submit/submit.js';
import { kindOf } from '../../forge/registry.js';
import { renderRestacked } from './restack.js';
import type { Style } from './style.js';
import { renderMovedTickets } from './tickets.js';

export function renderSubmitted(
  { remote, forge: kind, restacked, branches, nativeStacks, tickets }: Submitted,
  style: Style,
): string[] {
  const forge = kindOf(kind === null ? null : { kind });
  const line = ({ name, pushed, pr, waitsFor }: SubmittedBranch): string => {
    const branch = style.bold(name);
    const wait = waitsFor === null ? '' : `; its ${forge.noun} waits for ${waitsFor} to land`;
    if (!pr)
      return pushed
        ? style.done('Pushed', 'push', `${branch} to ${remote}${wait}`)
        : `  ${branch} is up to date on ${remote}${wait}`;
    const label = `${pr.number === null ? `a ${forge.noun}` : style.magenta(forge.label(pr.number))}${pr.draft ? ' (draft)' : ''}`;
    const rest = `${label} for ${branch} → ${pr.base}${pr.url ? `  ${style.dim(pr.url)}` : ''}`;
    if (pr.action === 'created') return style.done('Opened', 'open', rest);
    return pr.action === 'updated' ? style.done('Updated', 'update', rest) : `  Unchanged: ${rest}`;
  };
  const stackLine = ({ number, pullRequests, action }: Submitted['nativeStacks'][number]): string => {
    const rest = `${forge.name} stack ${number}: ${pullRequests.map((member) => forge.label(member)).join(' ← ')}`;
    if (action === 'created') return style.done('Registered', 'register', rest);
    return action === 'extended' ? style.done('Extended', 'extend', rest) : `  Unchanged: ${rest}`;
  };
  return [
    ...renderRestacked(restacked, style),
    ...(branches.length > 0 ? branches.map(line) : ['There was nothing to submit.']),
    ...nativeStacks.map(stackLine),
    ...renderMovedTickets(tickets, style),
  ];
}
