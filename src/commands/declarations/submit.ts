import type { SubmitInput } from '../../actions/submit/input.js';
import type { Submitted } from '../../actions/submit/submit.js';
import { AGENT_OPTIONS, agentChoiceFor } from '../agent-options.js';
import { defineCommand, type ArgsOf, type OptionSpecs, type Session } from '../declaration.js';
import { askingIfRefused } from '../prompts.js';
import { renderSubmitted } from '../render/submit.js';
import { AUTO_STASH_OPTION, NO_VERIFY_OPTION, SCOPE_OPTIONS, scopeOf } from '../shared-options.js';
import { bodyOf } from '../text-input.js';

export const SUBMIT_OPTIONS = {
  draft: { type: 'boolean', aliases: ['d'], conflicts: ['ready', 'no-pr'], summary: 'Make the PRs drafts' },
  ready: {
    type: 'boolean',
    aliases: ['publish'],
    conflicts: ['no-pr'],
    summary: 'Mark the PRs ready for review',
  },
  'no-pr': { type: 'boolean', summary: 'Only push; this works with any git remote' },
  title: { type: 'string', conflicts: ['no-pr'], summary: "The title of this branch's PR" },
  body: { type: 'string', conflicts: ['body-file', 'no-pr'], summary: "The description of this branch's PR" },
  'body-file': {
    type: 'string',
    completes: 'path',
    conflicts: ['no-pr'],
    summary: 'Read the description from this file, or - for standard input',
  },
  'ai-body': {
    type: 'boolean',
    conflicts: ['body', 'body-file', 'no-pr'],
    summary: 'Have your agent describe each PR that is opened',
  },
  ...AGENT_OPTIONS,
  template: {
    type: 'string',
    conflicts: ['no-template'],
    summary: 'Use this one of .github/PULL_REQUEST_TEMPLATE/',
  },
  'no-template': { type: 'boolean', summary: "Leave out the repository's PR template" },
  reviewers: {
    type: 'list',
    aliases: ['reviewer'],
    conflicts: ['no-pr'],
    summary: 'Ask these logins or org/teams for a review',
  },
  labels: { type: 'list', aliases: ['label'], conflicts: ['no-pr'], summary: 'Add these labels' },
  assignees: { type: 'list', aliases: ['assignee'], conflicts: ['no-pr'], summary: 'Assign these logins' },
  native: {
    type: 'boolean',
    conflicts: ['no-pr'],
    summary: "Also register a linear stack as one of GitHub's own",
  },
  force: { type: 'boolean', aliases: ['f'], summary: "Overwrite other people's commits on the remote" },
  ...NO_VERIFY_OPTION,
  ...SCOPE_OPTIONS,
  ...AUTO_STASH_OPTION,
} as const satisfies OptionSpecs;

export async function submitInputOf(
  args: ArgsOf<typeof SUBMIT_OPTIONS>,
  session: Session,
): Promise<SubmitInput> {
  const { title, reviewers, labels, assignees, force, native } = args;
  return {
    scope: scopeOf(args),
    noPr: args['no-pr'],
    draft: args.draft || (args.ready ? false : undefined),
    body: await bodyOf(args, session),
    aiBody: agentChoiceFor(args, 'ai-body'),
    template: args['no-template'] ? null : args.template,
    ...{ title, reviewers, labels, assignees, force, native },
    noVerify: args['no-verify'],
    autoStash: args['auto-stash-pop'],
    dryRun: session.dryRun,
  };
}

/** A script gets a new PR in place of a closed one. A person is asked first. */
export async function submitAsking(
  session: Session,
  input: SubmitInput,
  command?: string,
): Promise<Submitted> {
  const { submit } = await import('../../actions/submit/submit.js');
  const project = await session.project();
  const prompts = session.yes || session.dryRun ? null : session.prompts;
  return askingIfRefused(prompts, 'Propose the work again?', (hasConsent) =>
    submit(project, { ...input, asksAboutClosed: prompts !== null && !hasConsent }, command),
  );
}

export default defineCommand({
  name: 'submit',
  aliases: ['ss', 'stack submit'],
  shorthands: {
    bs: ['--only'],
    'branch submit': ['--only'],
    'upstack submit': ['--upstack'],
    'downstack submit': ['--downstack'],
  },
  group: 'Send',
  summary: 'Push the stack and open or update a PR for each branch',
  description:
    "It restacks if needed and pushes once. It refuses to overwrite other people's commits, and in an existing PR changes only its own marked block.",
  options: SUBMIT_OPTIONS,
  changes: true,
  examples: [
    ['st submit', 'The current stack'],
    ['st submit --draft --labels api,payments', 'As drafts, with labels'],
    ['st submit --ai-body', 'With descriptions by your agent'],
    ['st submit --no-pr', 'Only push'],
  ],
  async run(args, session) {
    return submitAsking(session, await submitInputOf(args, session));
  },
  render: renderSubmitted,
});
