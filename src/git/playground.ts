import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Env, Host } from '../core/host.js';
import { Git } from './process.js';

/** A throwaway clone with a remote beside it, in which a tour types what a person would. */
export class Playground {
  private constructor(private readonly git: Git) {}

  static async create(
    host: Host,
    root: string,
    env: Env,
    files: Record<string, string>,
  ): Promise<Playground> {
    const outside = new Git(host, root, env);
    await outside.run(['init', '--quiet', '--bare', '--initial-branch=main', 'origin.git']);
    await outside.run(['init', '--quiet', '--initial-branch=main', 'shop']);
    const git = outside.at(join(root, 'shop'));
    await git.run(['config', 'user.name', 'Stitch demo']);
    await git.run(['config', 'user.email', 'demo@example.com']);
    await git.run(['remote', 'add', 'origin', join(root, 'origin.git')]);
    for (const [file, contents] of Object.entries(files)) writeFileSync(join(git.cwd, file), contents);
    await git.run(['add', '--all']);
    await git.run(['commit', '--quiet', '--message', 'Open the shop']);
    await git.run(['push', '--quiet', '--set-upstream', 'origin', 'main']);
    return new Playground(git);
  }

  get cwd(): string {
    return this.git.cwd;
  }

  get env(): Env {
    return this.git.env;
  }

  /** What git prints for these arguments. */
  async type(args: string[]): Promise<string> {
    return (await this.git.bytes(args)).toString();
  }
}
