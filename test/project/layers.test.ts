import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint({
  overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
  ruleFilter: ({ ruleId }) => /^(stitch\/|no-restricted)/.test(ruleId),
});

async function rulesBrokenBy(file, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath: `src/${file}` });
  return messages.map(({ ruleId }) => ruleId?.replace('stitch/', ''));
}

test.each([
  ['engine/graph/new.ts', "import '../../actions/restack.js';", 'layers'],
  ['engine/new.ts', "import type { Forge } from '../forge/forge.js';", 'layers'],
  ['tickets/new.ts', "type Forge = import('../forge/forge.js').Forge;", 'layers'],
  ['commands/new.ts', "await import('../mcp/server.js');", 'layers'],
  ['cli/new.ts', "await import('../tui/open.js');", 'layers'],
  ['workflows/new.ts', "export { list } from '../actions/list.js';", 'layers'],
  ['git/new.ts', "export * from '../config/settings.js';", 'layers'],
  ['helpers/new.ts', "import '../core/errors.js';", 'layers'],
  ['actions/new.ts', "import './restack.js';", 'separate-actions'],
  ['actions/merge/new.ts', "await import('../undo/reverse.js');", 'separate-actions'],
  ['core/errors.ts', "import type {} from './files.js';", 'no-circles'],
  ['commands/declarations/schema.ts', "await import('../command-table.js');", 'no-circles'],
  ['actions/new.ts', "import 'node:child_process';", 'no-restricted-syntax'],
  ['engine/new.ts', "await import('simple-git');", 'no-restricted-syntax'],
  ['engine/new.ts', "await repo.git.lines(['branch']);", 'git-in-git'],
  ['actions/new.ts', 'process.stdout.write("x");', 'no-restricted-properties'],
  ['actions/new.ts', 'if (error.details.status === 422) retry();', 'typed-errors'],
  ['forge/github/new.ts', "if ('file' in error.details) retry();", 'typed-errors'],
  ['actions/new.ts', 'const { details } = error;', 'typed-errors'],
  ['actions/new.ts', "warn('GitHub is down');", 'no-adapter-names'],
  ['forge/new.ts', '// As Gitea does.', 'no-adapter-names'],
  ['workflows/new.ts', "if (provider === 'linear') isJira = false;", 'no-adapter-names', 'no-adapter-names'],
  ['commands/new.ts', "defineCommand({ render: () => ['On GitLab'] });", 'no-adapter-names'],
  ['actions/new.ts', "use({ description: 'On GitLab' });", 'no-adapter-names'],
  ['tui/new.ts', 'show(`#${number}; it is open`);', 'no-number-sign'],
  ['tui/new.ts', "show('PR #' + number);", 'no-number-sign'],
])('in src/%s, `%s` breaks %s', async (file, code, ...rules) => {
  expect(await rulesBrokenBy(file, code)).toEqual(rules);
});

test.each([
  ['actions/new.ts', "import '../engine/project.js';"],
  ['actions/undo/new.ts', "import './reverse.js';"],
  ['git/new.ts', "import 'node:child_process'; await git.run(['status']);"],
  ['engine/new.ts', 'error.details.paused = true; error.details = { ...error.details };'],
  ['forge/github/new.ts', 'warn(`GitHub closed #${number}`);'],
  ['tickets/registry.ts', "await import('./jira/jira-tracker.js');"],
  ['config/new.ts', "read('ST_GITHUB_TOKEN');"],
  ['commands/new.ts', "defineCommand({ summary: 'Log in to GitHub' });"],
  ['engine/new.ts', '// A linear history.'],
])('in src/%s, `%s` is allowed', async (file, code) => {
  expect(await rulesBrokenBy(file, code)).toEqual([]);
});
