import { Stacks } from '../engine/graph/stacks.js';
import type { Project } from '../engine/project.js';
import type { Remark } from '../forge/forge.js';
import { requireForge } from '../workflows/remote/connection.js';
import { findPullRequest } from '../workflows/getting/reference.js';

export interface Conversation {
  number: number;
  url: string;
  title: string;
  /** Oldest first. */
  comments: Remark[];
}

export async function readComments(project: Project, target?: string): Promise<Conversation> {
  const forge = await requireForge(project);
  const { number, url, title } = await findPullRequest(forge, await Stacks.read(project), target);
  const remarks = await forge.conversation(number);
  return { number, url, title, comments: remarks.filter(saysSomething) };
}

/** Stitch's list of the stack is no remark, nor is the empty review that a forge wraps around line comments. */
function saysSomething({ kind, body, verdict }: Remark): boolean {
  if (kind === 'comment') return !body.startsWith('<!-- stitch:');
  return verdict !== 'commented' || body.trim() !== '';
}
