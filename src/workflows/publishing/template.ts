import { decodeText } from '../../core/decode.js';
import { StitchError } from '../../core/errors.js';
import type { ForgeKind } from '../../forge/kind.js';
import type { ObjectStore } from '../../git/object-store.js';
import { entryOid, isFolder, type TreeEntry } from '../../git/tree.js';

type File = [name: string, entry: TreeEntry];

/**
 * The PR template of that name, or else the default one, from the first of `commits` that has it.
 * In a commit, a symbolic link cannot lead to a file outside the repository.
 */
export async function readTemplate(
  kind: ForgeKind,
  store: ObjectStore,
  commits: string[],
  name: string | undefined,
): Promise<string> {
  const choices = new Set<string>();
  for (const commit of commits) {
    const { usual, named } = await listTemplates(kind, store, commit);
    const [file, entry] =
      (name === undefined ? usual[0] : [...named, ...usual].find(([file]) => stem(file) === stem(name))) ??
      [];
    if (entry) return decodeText(await store.read(entryOid(entry), 'blob'), file).text.trim();
    for (const [other] of named) choices.add(stem(other));
  }
  if (name === undefined) return '';
  throw new StitchError('invalid', `There is no ${kind.noun} template named ${name}.`, {
    hints: [
      choices.size > 0
        ? `choose one of: ${[...choices].join(', ')}`
        : `commit it under ${kind.templates.home}`,
    ],
    details: { choices: [...choices] },
  });
}

/** Looks where the forge does. */
async function listTemplates(
  { templates }: ForgeKind,
  store: ObjectStore,
  commit: string,
): Promise<{ usual: File[]; named: File[] }> {
  const root = await store.tree((await store.commit(commit)).tree);
  const open = async (entry: TreeEntry | undefined): Promise<File[]> =>
    isFolder(entry) ? [...(await store.tree(entryOid(entry)))] : [];
  const folders = await Promise.all(
    templates.folders.map(async (name) => (name === '' ? [...root] : open(root.get(name)))),
  );
  const found = folders.flat().filter(([file]) => templates.name.test(file));
  const isFile = ([, entry]: File): boolean => entry.startsWith('100');
  const inFolders = await Promise.all(found.map(([, entry]) => open(entry)));
  const named = inFolders.flat().filter(isFile);
  const usual = [...found.filter(isFile), ...named.filter(([file]) => templates.defaultInFolder?.test(file))];
  return { usual, named };
}

function stem(file: string): string {
  return file.toLowerCase().replace(/\.(md|txt)$/, '');
}
