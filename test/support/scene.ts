import { cpSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { Clone } from './clone.js';
import { isolatedEnv } from './environment.js';

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'st-test-')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true, maxRetries: 3 }));
  return root;
}

class Scene implements PromiseLike<Clone> {
  private readonly steps: ((repo: Clone) => unknown)[] = [];

  /** Commits files on the current branch, which at first is main. */
  commit(subject: string, files?: Record<string, string | null>) {
    return this.also((repo) => repo.commit(subject, files));
  }

  /** Stacks a branch for each name on the current one. `api` gets the commit "Add api", which adds `api.txt`. */
  stack(...names: string[]) {
    return this.also((repo) => repo.stack(...names));
  }

  /** Adds a bare `origin` that holds main. */
  withRemote() {
    return this.also((repo) => repo.addRemote());
  }

  /** Adds `origin`, and serves it from a local GitHub at `repo.github`. */
  withGitHub() {
    return this.also((repo) => repo.addGitHub());
  }

  /** Adds `origin`, and serves it from a local GitLab at `repo.gitlab`. */
  withGitLab() {
    return this.also((repo) => repo.addGitLab());
  }

  /** Pushes the current stack, with no GitHub. */
  pushed() {
    return this.withRemote().also((repo) => repo.st('submit', '--no-pr'));
  }

  /** Opens a PR for each branch of the current stack. */
  submitted() {
    return this.withGitHub().also((repo) => repo.st('submit'));
  }

  also(step: (repo: Clone) => unknown) {
    this.steps.push(step);
    return this;
  }

  then<A, B>(resolve?: (repo: Clone) => A | PromiseLike<A>, reject?: (error: unknown) => B | PromiseLike<B>) {
    return this.build().then(resolve, reject);
  }

  private async build() {
    const root = scratchFolder();
    cpSync(join(inject('template'), 'repo'), join(root, 'repo'), { recursive: true });
    const repo = new Clone(join(root, 'repo'), { root, env: isolatedEnv(root) });
    for (const step of this.steps) await step(repo);
    return repo;
  }
}

/** A real repository with one commit on main: `await scene().stack('api', 'ui').submitted()`. */
export function scene() {
  return new Scene();
}
