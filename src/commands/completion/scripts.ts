// Each script hands the line to `st completion <shell> --line`, and reads back `paths` or `words` and then one
// candidate a line. Candidates hold other people's text, so no script passes them to `eval` or `compgen -W`.
import type { Shell } from '../shells.js';
import { readLine, remainderForBash } from './shell-words.js';
import type { Suggestions } from './suggest.js';

const BASH = `_stitch_complete() {
  local kind rest
  COMPREPLY=()
  {
    IFS= read -r kind
    while IFS= read -r rest; do COMPREPLY+=("$2$rest"); done
  } < <(command "\${1##*/}" completion bash --line="\${COMP_LINE:0:COMP_POINT}" 2>/dev/null </dev/null)
  if [ "$kind" = paths ]; then compopt -o default 2>/dev/null; fi
  return 0
}
complete -F _stitch_complete st stitch`;

const ZSH = `#compdef st stitch
_stitch_complete() {
  local line="\${words[1,CURRENT-1]} $QIPREFIX$PREFIX"
  local -a found
  found=("\${(@f)$(command "\${service:t}" completion zsh --line="$line" 2>/dev/null </dev/null)}")
  if [[ $found[1] == paths ]]; then
    compset -P '--[^=]#='
    _files
  else
    shift found
    _describe -t values "$service" found
  fi
}
# From a file in $fpath, this runs at each press of Tab.
if (( $+compstate )); then
  _stitch_complete "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit; }
  compdef _stitch_complete st stitch
fi`;

const FISH = `function __stitch_complete --argument-names program
  set -l line (commandline -cp | string collect)
  set -l found (command $program completion fish --line="$line" 2>/dev/null </dev/null)
  if test "$found[1]" = paths
    # Fish offers file names for a command that it does not know.
    complete -C "__stitch_paths "(commandline -ct)
  else
    string join \\n -- $found[2..]
  end
end
complete -c st -e
complete -c stitch -e
complete -c st -f -a '(__stitch_complete st)'
complete -c stitch -f -a '(__stitch_complete stitch)'`;

export const SCRIPTS: Record<Shell, string> = { bash: BASH, zsh: ZSH, fish: FISH };

/** The answer to a script's question about `line`. */
export function replyFor(shell: Shell, line: string, { paths, candidates }: Suggestions): string[] {
  const typed = readLine(line);
  const rows = candidates.flatMap(({ value, description }) => {
    if (shell === 'bash') return remainderForBash(value, typed) ?? [];
    const word = shell === 'zsh' ? value.replace(/[:\\]/g, '\\$&') : value;
    const note = description.replace(/\s+/g, ' ').trim();
    return note ? `${word}${shell === 'zsh' ? ':' : '\t'}${note}` : word;
  });
  return [paths ? 'paths' : 'words', ...rows];
}
