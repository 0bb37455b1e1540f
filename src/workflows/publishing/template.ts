import { decodeText } from '../../core/decode.js';
import { StitchError } from '../../core/errors.js';
import type { ObjectStore } from '../../git/object-store.js';
import { entryOid, isFolder, type TreeEntry } from '../../git/tree.js';

const TEMPLATE_NAME = /^pull_request_template(\.(md|txt))?$/i;

type File = [name: string, entry: TreeEntry];

/**
 * The PR template of that name, or else the default one, from the first of `commits` that has it.
 * In a commit, a symbolic link cannot lead to a file outside the repository.
 */
export async function readTemplate(
  store: ObjectStore,
  commits: string[],
  name: string | undefined,
): Promise<string> {
  const choices = new Set<string>();
  for (const commit of commits) {
    const { usual, named } = await listTemplates(store, commit);
    const [file, entry] =
      (name === undefined ? usual[0] : [...named, ...usual].find(([file]) => stem(file) === stem(name))) ??
      [];
    if (entry) return decodeText(await store.read(entryOid(entry), 'blob'), file).text.trim();
    for (const [other] of named) choices.add(stem(other));
  }
  if (name === undefined) return '';
  throw new StitchError('invalid', `There is no pull request template named ${name}.`, {
    hints: [
      choices.size > 0
        ? `choose one of: ${[...choices].join(', ')}`
        : 'commit it under .github/PULL_REQUEST_TEMPLATE/',
    ],
    details: { choices: [...choices] },
  });
}

/** Looks where GitHub does: in `.github`, the root and `docs`. */
async function listTemplates(store: ObjectStore, commit: string): Promise<{ usual: File[]; named: File[] }> {
  const root = await store.tree((await store.commit(commit)).tree);
  const open = async (entry: TreeEntry | undefined): Promise<File[]> =>
    isFolder(entry) ? [...(await store.tree(entryOid(entry)))] : [];
  const found = [...(await open(root.get('.github'))), ...root, ...(await open(root.get('docs')))].filter(
    ([file]) => TEMPLATE_NAME.test(file),
  );
  const isFile = ([, entry]: File): boolean => entry.startsWith('100');
  const inFolders = await Promise.all(found.map(([, entry]) => open(entry)));
  return { usual: found.filter(isFile), named: inFolders.flat().filter(isFile) };
}

function stem(file: string): string {
  return file.toLowerCase().replace(/\.(md|txt)$/, '');
}
