import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { scene } from '../support/scene.js';

/** GitLab's own client, set up so that it knows no server but the local one. */
function glabIn(repo) {
  const { host } = new URL(repo.gitlab.url);
  const config = join(repo.world.root, 'glab');
  mkdirSync(config);
  const settings = `host: ${host}\ncheck_update: false\ntelemetry: false\nhosts:\n  ${host}:\n    api_protocol: http\n    api_host: ${host}\n`;
  writeFileSync(join(config, 'config.yml'), settings, { mode: 0o600 });
  repo.git('remote', 'set-url', 'origin', `http://${host}/acme/web/shop.git`);
  const env = {
    ...repo.env,
    GLAB_CONFIG_DIR: config,
    GLAB_CHECK_UPDATE: 'false',
    GLAB_SEND_TELEMETRY: 'false',
    GITLAB_HOST: host,
    GITLAB_TOKEN: 'test-token',
    NO_COLOR: '1',
  };
  return async (line, ...rest) => {
    const args = [...line.split(' '), ...rest, '--repo', `http://${host}/acme/web/shop`];
    const run = promisify(execFile)(process.env.GLAB ?? 'glab', args, { cwd: repo.dir, env });
    run.child.stdin.end();
    return (await run).stdout;
  };
}

test('glab takes a merge request from its creation to its merge on the local GitLab', async () => {
  const repo = await scene().stack('api').withGitLab().pushed();
  const glab = glabIn(repo);
  repo.gitlab.requireApprovals(1);

  await glab(
    'mr create --source-branch api --target-branch main --draft --yes --title API --description Why',
  );
  expect(await glab('mr list')).toContain('Draft: API');
  await glab('mr update 1 --ready --label backend --reviewer rita');
  await glab('mr note 1 --message Thanks');
  const view = await glab('mr view 1 --comments');
  for (const text of ['backend', 'rita', 'Why', 'Thanks']) expect(view).toContain(text);
  // glab asks for sorted discussions, which GitLab ignores.
  expect(repo.gitlab.takeViolations().filter((each) => !/discussions .*: sort$/.test(each))).toEqual([]);

  repo.gitlab.job('api', 'test', 'success');
  await glab('mr approve 1');
  await glab('mr merge 1 --squash --yes --auto-merge=false --sha', repo.head('api'));
  expect(repo.gitlab.mr(1)).toMatchObject({
    state: 'merged',
    title: 'API',
    approvedBy: ['reviewer'],
    landedAs: repo.origin.head('main'),
  });
  expect(repo.origin.files('main')).toContain('api.txt');
});

test('glab opens, links, edits and closes issues on the local GitLab', async () => {
  const repo = await scene().withGitLab();
  const glab = glabIn(repo);
  repo.gitlab.openIssue({ title: 'Schema' });

  await glab(
    'issue create --yes --title Search --description Soon --linked-issues 1 --link-type is_blocked_by',
  );
  await glab('issue update 2 --label urgent');
  await glab('issue note 2 --message Started');
  await glab('issue close 1');

  const open = JSON.parse(await glab('issue list --output json'));
  expect(open.map((issue) => issue.title)).toEqual(['Search']);
  expect(await glab('issue view 2 --comments')).toContain('Started');
  expect(repo.gitlab.issue(2)).toMatchObject({ labels: ['urgent'], blockedBy: [1] });
});
