import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Git } from '../../common/git/run.js';
import { startGitHub } from '../index.js';

/** A new repository, or one made of the files that `filesOf` read from another. */
export function bareRepository(files?) {
  const gitDir = mkdtempSync(join(tmpdir(), 'fake-github-'));
  onTestFinished(() => rmSync(gitDir, { recursive: true }));
  const git = new Git(gitDir);
  if (!files) git.run(['init', '--bare', '--template=', '--initial-branch=main']);
  for (const [path, content] of files ?? []) {
    mkdirSync(dirname(join(gitDir, path)), { recursive: true });
    writeFileSync(join(gitDir, path), content);
  }
  return { gitDir, git: (...args) => git.run(args).trim(), run: git.run.bind(git) };
}

function filesOf({ gitDir }) {
  return readdirSync(gitDir, { recursive: true })
    .filter((path) => statSync(join(gitDir, path)).isFile())
    .map((path) => [path, readFileSync(join(gitDir, path))]);
}

/** Built with git once, then copied. */
let template;

/** A client's repository and an origin that both hold main <- a <- b, one commit each. */
export function repositories() {
  const origin = bareRepository(template?.files);
  const client = bareRepository(template?.files);

  /** `from` defaults to the branch's own tip, and null makes a root commit. A null file is deleted. */
  function commit(branch, files, { from = `${branch}^0`, message = `Change ${Object.keys(files)}` } = {}) {
    const data = (text) => `data ${Buffer.byteLength(text)}\n${text}`;
    const input = [
      `commit refs/heads/${branch}`,
      'mark :1',
      'committer Author <author@example.com> 1700000000 +0000',
      data(message),
      ...(from ? [`from ${from}`] : []),
      ...Object.entries(files).map(([path, text]) =>
        text === null ? `D ${path}` : `M 644 inline ${path}\n${data(text)}`,
      ),
      'get-mark :1\n',
    ].join('\n');
    return client.run(['fast-import', '--quiet', '--force'], { input }).trim();
  }

  const push = (...refspecs) => client.git('push', '--force', '--atomic', origin.gitDir, ...refspecs);
  if (!template) {
    const main = commit('main', { readme: 'shop\n' }, { from: null });
    const a = commit('a', { a: 'a\n' }, { from: main });
    const b = commit('b', { b: 'b\n' }, { from: a });
    push('main', 'a', 'b');
    template = { files: filesOf(origin), shas: { main, a, b } };
  }
  return { origin, client, commit, push, shas: template.shas };
}

export function httpClient(url) {
  /** `api('GET /pulls')` is under the repository, and `api('GET //user')` under the root. */
  async function api(route, body?, { token = 'token', ...init } = {}) {
    const [method, path] = route.split(' ');
    const response = await fetch(url + (path.startsWith('//') ? path.slice(1) : `/repos/acme/shop${path}`), {
      method,
      headers: token ? { authorization: `Bearer ${token}` } : {},
      body: typeof body === 'object' ? JSON.stringify(body) : body,
      ...init,
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text && JSON.parse(text) };
  }

  const graphql = async (query, variables?) => (await api('POST //graphql', { query, variables })).body;
  const queryRepository = (fields) => graphql(`{ repository(owner: "acme", name: "shop") { ${fields} } }`);

  async function queryPull(number, fields) {
    const { data, errors } = await queryRepository(`pullRequest(number: ${number}) { ${fields} }`);
    if (errors) throw new Error(JSON.stringify(errors));
    return data.repository.pullRequest;
  }

  return { api, graphql, queryRepository, queryPull };
}

export async function scene(settings = {}) {
  const repos = repositories();
  const github = await startGitHub({ gitDir: repos.origin.gitDir, repo: 'acme/shop', settings });
  onTestFinished(() => github.close());
  return { ...repos, ...httpClient(github.url), github };
}

/** With #1 from a into main, and #2 from b into a. */
export async function stackScene(settings = {}) {
  const stage = await scene(settings);
  stage.github.openPull({ head: 'a' });
  stage.github.openPull({ head: 'b', base: 'a' });
  return stage;
}

/** The status of a refusal and its most specific text. */
export const refusal = ({ status, body }) => [status, body.errors?.[0].message ?? body.message];
