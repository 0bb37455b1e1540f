// Branches, tags and tickets as things to choose from, in a picker or in the shell. Nothing here uses the network.
import { loadSettings } from '../config/settings.js';
import { StitchError } from '../core/errors.js';
import type { Host } from '../core/host.js';
import { Stacks } from '../engine/graph/stacks.js';
import { settingsPlaces, type Project } from '../engine/project.js';
import { prLabel } from '../forge/registry.js';
import { subjectOf } from '../git/commit.js';
import { ObjectStore } from '../git/object-store.js';
import { listRefs } from '../git/refs.js';
import { openRepository } from '../git/repository.js';
import { trackerOf } from '../tickets/registry.js';
import { viewTickets } from '../workflows/tickets/known.js';
import { readTracker } from '../workflows/tickets/trackers.js';

const TAGS = 'refs/tags/';

type CandidateKind = 'branch' | 'tag' | 'ticket';

export interface Candidate {
  value: string;
  description: string;
}

/** What the shell may offer. Outside a repository, or in one that cannot be read, that is nothing. */
export async function listCandidates(host: Host, kinds: CandidateKind[]): Promise<Candidate[]> {
  try {
    // Not `openProject`: a press of Tab must not start a recovery, or wait for the lock.
    const repo = await openRepository(host);
    const stacks = await Stacks.read({
      host,
      repo,
      settings: await loadSettings(settingsPlaces(host, repo)),
    });
    const names = [...new Set([...stacks.all(), ...stacks.foundations(), ...stacks.branchNames()])];
    // Together with branches, a ticket stands for its branch, so only linked ones will do.
    const tickets = kinds.includes('ticket')
      ? [...(kinds.includes('branch') ? [] : await openTickets(stacks)), ...(await linkedTickets(stacks))]
      : [];
    const tags = kinds.includes('tag') ? await listRefs(repo.git, [TAGS]) : [];
    const all = [
      ...tags.map(({ name }) => ({ value: name.slice(TAGS.length), description: 'tag' })),
      ...(kinds.includes('branch') ? await describe(stacks, names) : []),
      ...tickets,
    ];
    return [...new Map(all.map((candidate) => [candidate.value, candidate])).values()];
  } catch (error) {
    if (error instanceof StitchError) return [];
    throw error;
  }
}

/** Each branch with its PR, its ticket, and the ticket's title or else its newest commit's. */
export async function describeBranches(project: Project, names: string[]): Promise<Candidate[]> {
  return describe(await Stacks.read(project), names);
}

async function describe(stacks: Stacks, names: string[]): Promise<Candidate[]> {
  const ticketView = await viewTickets(stacks, linkedIds(stacks));
  const store = new ObjectStore(stacks.project.repo);
  const notesOn = async (name: string): Promise<string[]> => {
    if (!stacks.isTracked(name)) return [stacks.isTrunk(name) ? 'trunk' : 'not tracked'];
    const { pr, ticket, base } = stacks.meta(name);
    const head = stacks.head(name);
    const title =
      (ticket && ticketView(ticket).title) ?? (head === base ? '' : subjectOf(await store.commit(head)));
    const state = pr?.state === 'open' ? (pr.draft ? 'draft' : '') : pr?.state;
    return [pr ? `${prLabel(pr)} ${state}`.trim() : '', ticket ?? '', title];
  };
  const candidates = names.map(async (value) => {
    const notes = [value === stacks.current ? '(current)' : '', ...(await notesOn(value))];
    return { value, description: notes.filter(Boolean).join(' ') };
  });
  return Promise.all(candidates).finally(() => store.close());
}

function linkedIds(stacks: Stacks): string[] {
  return stacks.all().flatMap((name) => stacks.meta(name).ticket ?? []);
}

async function linkedTickets(stacks: Stacks): Promise<Candidate[]> {
  const ids = linkedIds(stacks);
  const ticketView = await viewTickets(stacks, ids);
  return ids.map((id) => ({ value: id, description: ticketView(id).title ?? '' }));
}

async function openTickets({ project, ticketsTip }: Stacks): Promise<Candidate[]> {
  if (!['ref', 'files'].includes(trackerOf(project).livesIn)) return [];
  const tickets = await readTracker(project, (tracker) => tracker.list({}), ticketsTip);
  return tickets.map(({ id, title }) => ({ value: id, description: title }));
}
