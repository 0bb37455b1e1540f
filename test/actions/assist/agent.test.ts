import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { laneCommand } from '../../../src/agents/choose.js';
import { proseOf } from '../../../src/agents/text.js';
import { scene } from '../../support/scene.js';
import { hideAgents, standIn } from './stand-in.js';

/** The tests' commits are from 2024, so this reaches back far enough. */
const SUMMARY = ['standup', '--summary', '--hours', '1000000'];

test('the only installed agent is used; with none or several, the error says what to do', async () => {
  const repo = await scene().also(hideAgents);
  expect(await repo.json(...SUMMARY)).toMatchObject({
    code: 5,
    error: { message: 'This needs an agent, and none of claude, codex, gemini, opencode is on the PATH.' },
  });
  expect((await repo.json(...SUMMARY, '--agent', 'gemini')).error.message).toBe(
    'The agent gemini was not found on the PATH.',
  );

  const codex = standIn(repo, 'codex');
  codex.answers('I started the project.');
  expect((await repo.st(...SUMMARY)).stdout).toBe('I started the project.\n');
  expect(codex.calls()[0].args).toEqual(['exec', '--skip-git-repo-check', '--sandbox', 'read-only']);

  const claude = standIn(repo, 'claude');
  expect(await repo.json(...SUMMARY)).toMatchObject({
    code: 6,
    error: { details: { choices: ['claude', 'codex'] } },
  });

  await repo.st('config', 'set', 'lane.agent', 'claude --verbose');
  await repo.st('config', 'set', 'ai.model', 'small');
  claude.answers('One.');
  codex.answers('Two.');
  await repo.st(...SUMMARY);
  await repo.st(...SUMMARY, '--agent', 'codex');
  expect(claude.calls()[0].args).toEqual([
    '--print',
    '--tools',
    '',
    '--strict-mcp-config',
    '--model',
    'small',
  ]);
  expect(codex.calls()[1].args).not.toContain('small');
});

test('a configured command gets the prompt as text, in an empty folder, without our tokens', async () => {
  const repo = await scene().commit('Quote $(echo this) and `that`');
  const agent = standIn(repo, 'my-agent');
  const tokens = ['ST_GITHUB_TOKEN', 'ST_JIRA_TOKEN', 'ST_LINEAR_TOKEN', 'GH_TOKEN', 'GITHUB_TOKEN'];
  for (const name of tokens) repo.env[name] = 'our-secret';
  Object.assign(repo.env, { MODEL_API_KEY: 'its-own', GIT_DIR: repo.path('.git'), PWD: repo.dir });
  await repo.st('config', 'set', 'ai.agent', 'my-agent --use "$ST_MODEL"');
  agent.answers('Done.', 'echo thinking >&2');

  expect((await repo.json(...SUMMARY, '--model', 'large')).data.summary).toBe('Done.');

  const [{ prompt, args, env, files }] = agent.calls();
  expect(prompt).toContain('Quote $(echo this) and `that`');
  expect({ args, files }).toEqual({ args: ['--use', 'large'], files: '' });
  expect(env).toContain('MODEL_API_KEY=its-own');
  expect(env).not.toContain('our-secret');
  expect(env).not.toContain(repo.dir);
  expect(readdirSync(repo.world.root).filter((name) => name.startsWith('st-run-'))).toEqual([]);
});

test('neither .st.yml nor a flag can choose a command', async () => {
  const repo = await scene();
  const agent = standIn(repo, 'my-agent');
  expect((await repo.run(...SUMMARY, '--agent', 'my-agent')).code).toBe(5);
  expect((await repo.run(...SUMMARY, '--model=--help')).stderr).toContain("must be a model's name");
  repo.write({ '.st.yml': 'ai:\n  agent: my-agent\n' });
  expect((await repo.run(...SUMMARY)).stderr).toContain('ai.agent cannot be set in .st.yml');
  expect(agent.calls()).toEqual([]);
});

test('an agent that fails, says nothing, is interrupted or takes too long is reported as such', async () => {
  const repo = await scene();
  const agent = standIn(repo);
  const message = async () => (await repo.json(...SUMMARY)).error.message;

  agent.runs('echo "Please sign in" >&2; exit 7');
  expect(await message()).toBe('The agent claude failed with exit code 7.\nPlease sign in');
  agent.answers('\n');
  expect(await message()).toBe('The agent claude gave an empty answer.');

  agent.runs('exec sleep 600');
  const control = new AbortController();
  const running = repo.runWith({ signal: control.signal }, ...SUMMARY);
  await expect.poll(() => agent.calls().length, { timeout: 60_000 }).toBe(3);
  control.abort();
  expect((await running).code).toBe(130);

  agent.runs('exec sleep 600');
  await repo.st('config', 'set', 'ai.timeout', '0.001');
  expect(await message()).toBe('The agent claude gave no answer in 0.001 minutes.');
});

test.each([
  [{ ai: 'gemini', model: 'flash' }, true, 'gemini --model flash -i'],
  [{ ai: 'opencode' }, true, 'opencode --prompt'],
  [{ ai: 'opencode' }, false, 'opencode'],
  [{ ai: 'claude', model: 'small', lane: 'codex' }, true, 'codex'],
  [{ ai: 'claude', lane: 'my-agent --fast' }, true, 'my-agent --fast'],
  [{ ai: 'answer-once' }, true, null],
])(
  'a lane with %j and a prompt: %s starts %s',
  ({ ai, model = null, lane = null }: Record<string, string>, hasPrompt, command) => {
    const settings = { ai: { agent: ai, model }, lane: { agent: lane } };
    expect(laneCommand(settings as never, undefined, hasPrompt)).toBe(command);
  },
);

test('prose loses control codes and a fence around the whole, but not its own code blocks', () => {
  expect(proseOf('\u001b[1mBold\u001b[0m\r\nline\u0007\u202e')).toBe('Bold\nline');
  expect(proseOf('```markdown\nRun:\n```\nst ls\n```\n```\n')).toBe('Run:\n```\nst ls\n```');
  expect(proseOf('```\na\n```\nand\n```\nb\n```')).toBe('```\na\n```\nand\n```\nb\n```');
});
