import { readFileSync, writeFileSync } from 'node:fs';
import { askAgent } from '../../workflows/ask-agent.js';
import { chooseAgent, type Agent, type AgentChoice } from '../../agents/choose.js';
import { StitchError } from '../../core/errors.js';
import { listOf, plural, shortId } from '../../core/text.js';
import { requireIdle } from '../../engine/idle.js';
import type { Project } from '../../engine/project.js';
import { readPaused, type Paused } from '../../engine/restack/paused.js';
import type { Restacked } from '../../engine/restack/plan.js';
import { resumeOperation } from '../../engine/restack/resume.js';
import { backUpEdits } from '../../engine/transaction/backups.js';
import { messageText, summarize, type Commit, type CommitSummary } from '../../git/commit.js';
import { diskPath, statOnDisk } from '../../git/disk-files.js';
import { withObjectStore } from '../../git/object-store.js';
import { editedTree } from '../../git/rebase-edits.js';
import { pathsWithMarkers } from '../../git/rebase-resolution.js';
import { rebaseOnto, stoppedPick, unmergedPaths } from '../../git/rebase.js';
import { markResolved, readUnmerged } from '../../git/unmerged.js';
import { continueOperation } from '../../workflows/continue.js';
import { readConflictedFiles, type ConflictedFile, type LeftFile } from './conflicted-files.js';
import { conflictPrompt, judgeAnswer } from './request.js';

export interface ResolveInput extends AgentChoice {
  /** How many times the agent may be asked. */
  maxRounds?: number;
  /** Stage the resolution of this one commit, and stop. */
  noContinue?: boolean;
  dryRun?: boolean;
}

export interface Resolution {
  branch: string;
  commit: CommitSummary;
  files: string[];
}

export interface Resolved {
  /** The command that was paused. */
  command: string;
  agent: Agent['name'];
  /** How many times the agent was asked. */
  rounds: number;
  /** In a dry run, what would be sent first. */
  resolutions: Resolution[];
  /** False when the resolution is staged, and waits for `st continue`. */
  finished: boolean;
  restacked: Restacked[];
  operation: string;
}

/** The commit that the paused rebase could not pick, and its conflicts. */
interface Stop {
  paused: Paused;
  commit: Commit;
  files: ConflictedFile[];
  left: LeftFile[];
}

/** Has the agent resolve each conflict of the paused operation, which `st undo` then reverses as a whole. */
export async function resolveConflicts(project: Project, input: ResolveInput): Promise<Resolved> {
  const { maxRounds = 5 } = input;
  if (!Number.isInteger(maxRounds) || maxRounds < 1)
    throw new StitchError('invalid', `--max-rounds must be a whole number of 1 or more, not ${maxRounds}.`);
  const stop = await readStop(project, input.dryRun);
  const agent = await chooseAgent(project, input);
  const { command, operation } = stop.paused;
  const result: Resolved = {
    command,
    agent: agent.name,
    rounds: 0,
    resolutions: [],
    finished: false,
    restacked: [],
    operation,
  };
  if (input.dryRun) {
    for (const file of stop.left) project.host.reporter.warn(describeLeft(file));
    return { ...result, resolutions: stop.files.length > 0 ? [resolutionOf(stop)] : [] };
  }
  try {
    await new Resolver(project, agent, maxRounds, result).run(stop, input.noContinue === true);
    return result;
  } catch (error) {
    if (error instanceof StitchError && readPaused(project.repo.gitDir)) {
      const done = listOf([...new Set(result.resolutions.flatMap(({ files }) => files))]);
      error.outcome = `${done ? `The agent resolved conflicts in ${done}.` : 'No file was changed.'} \`st ${command}\` is still paused.`;
      error.details = { ...error.details, paused: true, resolutions: result.resolutions };
    }
    throw error;
  }
}

class Resolver {
  constructor(
    private readonly project: Project,
    private readonly agent: Agent,
    private readonly maxRounds: number,
    private readonly result: Resolved,
  ) {}

  async run(first: Stop, noContinue: boolean): Promise<void> {
    const { project, result } = this;
    for (let stop = first; ; stop = await readStop(project)) {
      if (stop.files.length > 0) {
        const texts = await this.askUntilAccepted(stop);
        await requireUntouched(project, stop);
        if (stop === first) await keepEdits(project, stop.paused);
        stop.left.push(...(await writeAndStage(project, texts)));
        result.resolutions.push(resolutionOf(stop));
      }
      if (stop.left.length > 0) throw leftError(stop.left);
      // A paused submit would go on to push what nobody has read.
      if (noContinue || stop.paused.followUp) return;
      try {
        result.restacked = (await continueOperation(project, { all: false, dryRun: false })).restacked;
        result.finished = true;
        return;
      } catch (error) {
        const isConflict = error instanceof StitchError && error.code === 'conflict';
        if (!isConflict || (await unmergedPaths(project.repo)).length === 0) throw error;
      }
    }
  }

  private async askUntilAccepted(stop: Stop): Promise<Map<ConflictedFile, string>> {
    const { project, result, maxRounds } = this;
    const { files } = resolutionOf(stop);
    const byHand = 'resolve the files and `git add` them, then run `st continue`; or `st abort`';
    let rejection: string | null = null;
    while (result.rounds < maxRounds) {
      const prompt = await conflictPrompt(project.repo.git, stop.files, {
        message: messageText(stop.commit),
        rejection,
      });
      const doing = `Resolving ${listOf(files)} (round ${++result.rounds} of ${maxRounds})`;
      const verdict = judgeAnswer(await askAgent(project, this.agent, { prompt, doing }), stop.files);
      if (verdict.kind === 'resolved') return verdict.texts;
      if (verdict.kind === 'unsure')
        throw new StitchError('conflict', `The agent is unsure: ${verdict.reason}`, {
          hints: [byHand],
          details: { files },
        });
      rejection = verdict.reason;
      project.host.reporter.warn(`The agent's answer in round ${result.rounds} was rejected: ${rejection}.`);
    }
    throw new StitchError(
      'conflict',
      `Conflicts remain in ${listOf(files)} after ${plural(maxRounds, 'round')}.`,
      {
        hints: ['go on with `st resolve`, which takes `--max-rounds`', `or ${byHand}`],
        details: { files },
      },
    );
  }
}

async function readStop(project: Project, dryRun = false): Promise<Stop> {
  const { repo } = project;
  const paused = readPaused(repo.gitDir);
  if (!paused || rebaseOnto(repo) !== paused.onto) {
    await requireIdle(project, dryRun);
    throw new StitchError('failed', 'There is nothing to resolve: no operation is paused in this worktree.', {
      hints: ['`st restack` stops at the first conflict'],
    });
  }
  const pick = stoppedPick(repo);
  const found = pick === null ? null : await readConflictedFiles(repo.git, pick);
  if (pick === null || !found || found.files.length + found.left.length === 0)
    throw new StitchError('failed', 'No file is in conflict any more.', { hints: ['st continue'] });
  return withObjectStore(repo, async (store) => ({ paused, commit: await store.commit(pick), ...found }));
}

function resolutionOf({ paused, commit, files }: Stop): Resolution {
  return { branch: paused.branch, commit: summarize(commit), files: files.map(({ name }) => name) };
}

/** The agent can take minutes, and the user may have gone on meanwhile. */
async function requireUntouched({ repo }: Project, { files }: Stop): Promise<void> {
  const unmerged = new Set((await readUnmerged(repo.git)).map(({ path }) => path));
  const isAsRead = ({ path, bytes }: ConflictedFile): boolean =>
    unmerged.has(path) &&
    statOnDisk(repo.git, path)?.isFile() === true &&
    readFileSync(diskPath(repo.git, path)).equals(bytes);
  const changed = files.filter((file) => !isAsRead(file)).map(({ name }) => name);
  if (changed.length === 0) return;
  throw new StitchError(
    'refused',
    `${listOf(changed)} changed while the agent worked, so its answer was dropped.`,
    {
      hints: ['run `st resolve` again'],
      details: { files: changed },
    },
  );
}

/** An edit between the markers is about to be replaced, and exists nowhere else. */
async function keepEdits(project: Project, paused: Paused): Promise<void> {
  const tree = await editedTree(project.repo);
  if (tree === null) return;
  const operation = await resumeOperation(project, paused);
  const edits = await operation.run(() => {
    operation.isPaused = true;
    return backUpEdits(project.repo, operation.receipt, tree, 'Edits made before st resolve');
  });
  project.host.reporter.warn(
    `The files as you had them are kept. \`git show ${shortId(edits)}:<file>\` prints one.`,
  );
}

/** Returns those in which git still sees a marker, such as one that an edit by hand left behind. */
async function writeAndStage({ repo }: Project, texts: Map<ConflictedFile, string>): Promise<LeftFile[]> {
  for (const [{ path }, text] of texts) writeFileSync(diskPath(repo.git, path), text);
  const marked = await pathsWithMarkers(repo);
  const files = [...texts.keys()];
  await markResolved(
    repo.git,
    files.filter(({ name }) => !marked.includes(name)).map(({ path }) => path),
  );
  return files
    .filter(({ name }) => marked.includes(name))
    .map(({ name }) => ({ path: name, reason: 'has a line that looks like a conflict marker' }));
}

function describeLeft({ path, reason }: LeftFile): string {
  return `${path} ${reason}, so it is left to you.`;
}

function leftError(left: LeftFile[]): StitchError {
  return new StitchError('conflict', left.map(describeLeft).join('\n'), {
    hints: ['settle each with `git add` or `git rm`, then run `st continue`; or `st abort`'],
    details: { files: left.map(({ path }) => path), left },
  });
}
