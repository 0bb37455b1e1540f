import { resolve } from 'node:path';
import { StitchError } from '../core/errors.js';
import type { OptionSpecs, Session } from './declaration.js';

/** Each `--message` is a paragraph, as in git. */
export function commitMessageOf({ message }: { message: string[] }): string | undefined {
  return message.length > 0 ? message.join('\n\n') : undefined;
}

/** The text of `--body`, or of the file that `--body-file` names. */
export async function bodyOf(
  args: { body: string | undefined; 'body-file': string | undefined },
  session: Session,
): Promise<string | undefined> {
  const file = args['body-file'];
  if (file === undefined) return args.body;
  if (file === '-') return (await session.readInput()).replaceAll('\r\n', '\n');
  const { decodeText, readSmallFile } = await import('../core/decode.js');
  const bytes = readSmallFile(resolve(session.host.cwd, file));
  if (bytes) return decodeText(bytes).text;
  throw new StitchError('invalid', `The file ${file} does not exist.`, {
    hints: ['check the path given to --body-file'],
  });
}

export const BODY_FILE_OPTION = {
  'body-file': {
    type: 'string',
    completes: 'path',
    conflicts: ['body'],
    summary: 'Read the text from this file, or - for standard input',
  },
} as const satisfies OptionSpecs;
