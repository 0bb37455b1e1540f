import type { Suggestions } from '../completion/suggest.js';
import { defineCommand } from '../declaration.js';
import { loginShell, SHELL_POSITIONAL, type Shell } from '../shells.js';

interface Completion {
  shell: Shell;
  /** Null with `--line`. */
  script: string | null;
  /** Null without `--line`. */
  suggestions: (Suggestions & { line: string }) | null;
}

export default defineCommand({
  name: 'completion',
  aliases: ['completions'],
  group: 'Set up',
  summary: 'Print the script that makes Tab complete in your shell',
  description: 'It completes commands, flags, branch names and ticket ids, and never uses the network.',
  positionals: SHELL_POSITIONAL,
  options: {
    line: { type: 'string', summary: 'List what can end this command line; the scripts call this' },
  },
  examples: [
    ['st completion bash', 'In ~/.bashrc, write: eval "$(st completion bash)". Likewise for zsh'],
    ['st completion fish', 'In config.fish, write: st completion fish | source'],
  ],
  async run({ shell: named, line }, { host, commands }): Promise<Completion> {
    const shell = named ?? loginShell(host.env, 'completion');
    if (line === undefined) {
      const { SCRIPTS } = await import('../completion/scripts.js');
      return { shell, script: SCRIPTS[shell], suggestions: null };
    }
    const { readLine } = await import('../completion/shell-words.js');
    const { suggest } = await import('../completion/suggest.js');
    return {
      shell,
      script: null,
      suggestions: { line, ...(await suggest(await commands(), readLine(line), host)) },
    };
  },
  async render({ shell, script, suggestions }) {
    if (!suggestions) return [script ?? ''];
    const { replyFor } = await import('../completion/scripts.js');
    return replyFor(shell, suggestions.line, suggestions);
  },
});
