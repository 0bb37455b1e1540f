import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../../core/decode.js';
import { StitchError } from '../../core/errors.js';
import { makeScratchFolder } from '../../core/user-command.js';
import type { Project } from '../../engine/project.js';
import { editorOf } from '../../git/config.js';

/** Opens Markdown in the editor that git uses. Emptying the file cancels. */
export async function editText({ host, repo }: Project, text: string): Promise<string> {
  const [editor, { execa }] = await Promise.all([editorOf(repo.git), import('execa')]);
  const folder = makeScratchFolder(host);
  const file = join(folder, 'description.md');
  const outcome = 'Nothing was changed.';
  try {
    writeFileSync(file, `${text}\n`);
    host.reporter.progress('');
    const options = {
      cwd: host.cwd,
      env: host.env,
      extendEnv: false,
      reject: false,
      stdio: 'inherit',
    } as const;
    if ((await execa('sh', ['-c', `${editor} "$1"`, 'st', file], options)).failed)
      throw new StitchError('failed', `The editor, ${editor}, failed.`, {
        outcome,
        hints: ['set another with `git config core.editor`'],
      });
    const edited = decodeText(readFileSync(file)).text.trim();
    if (edited === '') throw new StitchError('interrupted', 'Cancelled, as the text is empty.', { outcome });
    return edited;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
