import type { Clone } from '../../../support/clone.js';
import { scene } from '../../../support/scene.js';
import { editReadme } from './scenes.js';
import type { Story } from './story.js';

/** What has reached the remote stays there, so these are finished by running them again. */
function resumable(line: string, build: Story['build']): Story {
  return { name: line, build, prepare: editReadme, command: line.split(' '), resumes: true };
}

const stack = () => scene().stack('api', 'ui');

function moveTrunk(repo: Clone) {
  repo.commitOn('main', 'Move on');
  repo.git('push', '--quiet', 'origin', 'main');
}

function forgetStack(repo: Clone) {
  repo.git('switch', '--quiet', 'main');
  for (const prefix of ['heads', 'branch-metadata', 'remotes/origin'])
    for (const name of ['api', 'ui']) repo.git('update-ref', '-d', `refs/${prefix}/${name}`);
}

/** A colleague reorders the stack and adds to it, while it gains a commit here too. */
async function reshapeElsewhere(repo: Clone) {
  const colleague = repo.clone();
  await colleague.st('get', 'ui');
  colleague.commit('Theirs');
  await colleague.st('reorder', 'ui', 'api');
  await colleague.st('submit');
  repo.commit('Ours');
}

export const REMOTE_STORIES: Story[] = [
  resumable('submit --no-pr', () => stack().withRemote()),
  resumable('submit', () => stack().withGitHub()),
  resumable('cascade --no-pr', () => stack().pushed().also(moveTrunk)),
  resumable('merge --settle 0 --interval 0.05', () => stack().submitted()),
  resumable('lock --stack', () => stack().submitted()),
  resumable('unlock --stack', () =>
    stack()
      .submitted()
      .also((repo) => repo.st('lock', '--stack')),
  ),
  {
    ...resumable('sync', () => stack().submitted().also(reshapeElsewhere)),
    name: 'sync of a shared stack',
    resumes: false,
    reverse: 'undo',
  },
  resumable('sync --remote 1', () =>
    stack()
      .submitted()
      .also((repo) => repo.github.merge('api', 'squash')),
  ),
  resumable('sync --push', () => stack().submitted().also(moveTrunk)),
  resumable('get ui', () => stack().submitted().also(forgetStack)),
  resumable('backport ENG-12 --onto rel', () =>
    stack()
      .withRemote()
      .also((repo) => repo.git('push', '--quiet', 'origin', 'main:refs/heads/rel'))
      .also((repo) => repo.st('ticket', 'link', 'ENG-12', '--stack')),
  ),
  {
    ...resumable('rename screen --push', () => stack().pushed()),
    resumes: false,
    firstStep: ['ui', 'screen'],
    reverse: 'undo --yes',
  },
  {
    ...resumable('undo --yes', () => stack().withRemote()),
    name: 'undo of a push',
    prepare: (repo) => (editReadme(repo), repo.st('submit', '--no-pr')),
  },
];
