import { shellWord } from '../../core/text.js';
import { HEADS } from '../../git/refs.js';

/** For a hint. Git would read `+name` as a forced push of `name`. */
export function pushCommand(remote: string, branch: string): string {
  return `git push ${shellWord(remote)} ${shellWord(branch.startsWith('+') ? HEADS + branch : branch)}`;
}
