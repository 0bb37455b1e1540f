import type { Git } from './process.js';

/** Git's own configuration, read once. Section and key names are in lower case. */
export class GitConfig {
  private constructor(private readonly values: Map<string, string>) {}

  static async read(git: Git): Promise<GitConfig> {
    const values = new Map<string, string>();
    for (const entry of (await git.run(['config', '-z', '--list'])).split('\0')) {
      const end = entry.indexOf('\n');
      if (end === -1) values.set(entry, 'true');
      else values.set(entry.slice(0, end), entry.slice(end + 1));
    }
    return new GitConfig(values);
  }

  get(key: string): string | undefined {
    return this.values.get(key);
  }

  isOn(key: string): boolean {
    return /^(true|yes|on|[1-9]\d*)$/i.test(this.get(key) ?? '');
  }
}

/**
 * One `git var -l`, which names the committer and lists the settings. It does not set values apart, so it
 * only tells whether a setting is worth asking about.
 */
export class GitSetup {
  private listed: Promise<string> | null = null;
  private exact: Promise<GitConfig> | null = null;

  constructor(private readonly git: Git) {}

  listing(): Promise<string> {
    return (this.listed ??= this.git.attempt(['var', '-l']).then(({ stdout }) => stdout.toString('latin1')));
  }

  /** Starts the listing, so that it overlaps other work. */
  prepare(): void {
    this.listing().catch(() => undefined);
  }

  /** `start` is how a key begins, in lower case. */
  async mentions(start: string): Promise<boolean> {
    return `\n${await this.listing()}`.includes(`\n${start}`);
  }

  config(): Promise<GitConfig> {
    return (this.exact ??= GitConfig.read(this.git));
  }

  /** The listing holds the time too, which is out of date after an editor. */
  forget(): void {
    this.listed = this.exact = null;
  }
}

export function readSetting(git: Git, key: string): Promise<string | null> {
  return git.optional(['config', '--get', key]);
}

/** The settings whose keys match a regular expression, without those that have no value. */
export async function readSettingsLike(git: Git, pattern: string): Promise<Map<string, string>> {
  const entries = (await git.optional(['config', '-z', '--get-regexp', pattern]))?.split('\0') ?? [];
  return new Map(
    entries.map((entry) => entry.split('\n')).flatMap(([key, value]) => (key && value ? [[key, value]] : [])),
  );
}

export async function writeSetting(git: Git, key: string, value: string): Promise<void> {
  await git.run(['config', '--replace-all', key, value]);
}

/** The user and the time, as a commit header has them: a string of bytes. Null when git does not know who. */
export async function authorIdent(git: Git): Promise<string | null> {
  const { code, stdout } = await git.attempt(['var', 'GIT_AUTHOR_IDENT']);
  return code === 0 ? stdout.toString('latin1').trimEnd() : null;
}

/** False where git would only guess from the machine's name. */
export async function hasCommitter(git: Git): Promise<boolean> {
  return (await git.optional(['-c', 'user.useConfigOnly=true', 'var', 'GIT_COMMITTER_IDENT'])) !== null;
}

/** A shell command. */
export function editorOf(git: Git): Promise<string> {
  return git.run(['var', 'GIT_EDITOR']);
}

/** Every value of a key that is set at least once. */
export function readRepeatedSetting(git: Git, key: string): Promise<string[]> {
  return git.lines(['config', '--get-all', key]);
}
