import { defineCommand } from '../declaration.js';
import { loginShell, SHELL_POSITIONAL } from '../shells.js';

// The path comes back in a file, so that prompts keep the terminal and no output is evaluated.
const posixFunction = (name: string): string => `function ${name} {
  case " $* " in
    *" wt go "* | *" worktree go "* | *" wtgo "*) ;;
    *) command ${name} "$@"; return ;;
  esac
  local file code=0
  file=$(mktemp) || return
  ST_CD_FILE=$file command ${name} "$@" || code=$?
  if [ -s "$file" ]; then cd -- "$(command cat -- "$file")" || code=$?; fi
  command rm -f -- "$file"
  return $code
}`;

const fishFunction = (name: string): string => `function ${name}
  if not string match -qr ' (wt go|worktree go|wtgo) ' -- " $argv "
    command ${name} $argv
    return
  end
  set -l file (mktemp); or return
  env ST_CD_FILE=$file ${name} $argv
  set -l code $status
  if test -s $file
    cd (string collect <$file); or set code $status
  end
  command rm -f -- $file
  return $code
end`;

export default defineCommand({
  name: 'shell-setup',
  group: 'Set up',
  summary: 'Print the shell functions that let `st worktree go` change directory',
  positionals: SHELL_POSITIONAL,
  examples: [
    ['st shell-setup bash', 'In ~/.bashrc, write: eval "$(st shell-setup bash)". Likewise for zsh'],
    ['st shell-setup fish', 'In config.fish, write: st shell-setup fish | source'],
  ],
  async run(args, { host }) {
    const shell = args.shell ?? loginShell(host.env, 'shell-setup');
    return {
      shell,
      script: ['st', 'stitch'].map(shell === 'fish' ? fishFunction : posixFunction).join('\n'),
    };
  },
  render: ({ script }) => [script],
});
