import fc from 'fast-check';
import { madeUpId } from '../../support/formats.js';

/** Paths and contents are strings of bytes (latin1). A submodule's content is its commit id. */
export type Files = Map<string, { mode: string; content: string }>;

/** Numbers that choose a path, a line or a variant. Small ones, so that the two sides often meet. */
interface Dice {
  a: number;
  b: number;
}

const bytes = (text: string) => Buffer.from(text).toString('latin1');
const pick = <T>(items: T[], die: number) => items[die % items.length];
const text = (name: string) => Array.from({ length: 16 }, (_, line) => `${name} line ${line}\n`).join('');
const file = (content: string) => ({ mode: '100644', content });

const FOLDERS = ['', 'lib/', 'lib/deep/', 'docs/', 'caf\xe9/'];
const AWKWARD = ['a b', '-rf', 'tab\there', 'new\nline', '"quote', 'back\\slash', '*', ':(top)', bytes('é☃')];
/** Git sorts the folder `lib` after these, and a file `lib` before them. */
const NEIGHBOURS_OF_LIB = ['lib.txt', 'lib-a', 'lib!', 'lib0'];

export const START: Files = new Map([
  ...['top', 'lib/one', 'lib/deep/two', 'docs/three'].map((path) => [path, file(text(path))] as const),
  ['caf\xe9/.gitattributes', file('* merge=union\n')],
  ['image', file('\0image')],
  ['link', { mode: '120000', content: 'top' }],
  ['module', { mode: '160000', content: madeUpId(1) }],
]);

function put(files: Files, path: string, entry: ReturnType<Files['get']>) {
  for (const other of [...files.keys()]) {
    if (other.startsWith(`${path}/`) || path.startsWith(`${other}/`)) files.delete(other);
  }
  files.set(path, entry);
}

const textFiles = (files: Files) =>
  [...files.keys()].filter((path) => files.get(path).content.includes(' line ')).sort();

const foldersOf = (files: Files) =>
  FOLDERS.slice(1).filter((folder) => [...files.keys()].some((path) => path.startsWith(folder)));

function editLine(files: Files, path: string, line: number, mark: string) {
  const { mode, content } = files.get(path);
  files.set(path, { mode, content: content.split('\n').with(line, `edited line ${mark}`).join('\n') });
}

function rename(files: Files, from: string, folder: string) {
  const entry = files.get(from);
  const to = `${folder}${from.split('/').at(-1)}-moved`;
  files.delete(from);
  put(files, to, entry);
  return to;
}

type Change = (files: Files, dice: Dice, mark: string) => unknown;

const onTextFile =
  (change: (files: Files, path: string, die: number, mark: string) => unknown): Change =>
  (files, { a, b }, mark) =>
    textFiles(files).length > 0 && change(files, pick(textFiles(files), a), b, mark);

const onFolder =
  (change: (files: Files, folder: string, die: number, mark: string) => unknown): Change =>
  (files, { a, b }, mark) =>
    foldersOf(files).length > 0 && change(files, pick(foldersOf(files), a), b, mark);

export const CHANGES: Record<string, Change> = {
  add: (files, { a, b }, mark) => put(files, `${pick(FOLDERS, a)}new${b % 2}`, file(text(mark))),
  delete: (files, { a, b }) => files.delete(pick([...files.keys()].sort(), a * 5 + b)),
  editNear: onTextFile((files, path, die, mark) => editLine(files, path, 7 + (die % 2), mark)),
  editFar: onTextFile((files, path, die, mark) => editLine(files, path, pick([0, 3, 12, 15], die), mark)),
  rename: onTextFile((files, path, die) => rename(files, path, pick(FOLDERS, die))),
  renameAndEdit: onTextFile((files, path, die, mark) =>
    editLine(files, rename(files, path, pick(FOLDERS, die)), 7, mark),
  ),
  renameFolder: onFolder((files, folder, die) => {
    for (const [path, entry] of [...files].filter(([path]) => path.startsWith(folder))) {
      files.delete(path);
      put(files, pick(['src/', 'docs/api/'], die) + path.slice(folder.length), entry);
    }
  }),
  fileToFolder: onTextFile((files, path) => put(files, `${path}/inner`, files.get(path))),
  folderToFile: onFolder((files, folder, _, mark) => put(files, folder.slice(0, -1), file(text(mark)))),
  mode: onTextFile((files, path) => files.set(path, { ...files.get(path), mode: '100755' })),
  symlink: (files, { a }, mark) => put(files, pick(['link', 'top'], a), { mode: '120000', content: mark }),
  submodule: (files, { a, b }) =>
    put(files, pick(['module', 'lib/module'], a), { mode: '160000', content: madeUpId(2 + b) }),
  binary: (files, { a }, mark) => put(files, pick(['image', 'docs/image'], a), file(`\0\xff${mark}`)),
  emptyFile: (files, { a }) => put(files, `${pick(FOLDERS, a)}empty`, file('')),
  awkwardName: (files, { a, b }, mark) => put(files, pick(AWKWARD, a * 5 + b), file(text(mark))),
  nonUtf8Name: (files, { a }, mark) => put(files, pick(['\xff\xfe', 'caf\xe9/\xe8'], a), file(text(mark))),
  sortsAsFolder: (files, { a }, mark) => put(files, pick(NEIGHBOURS_OF_LIB, a), file(text(mark))),
  attributes: (files, { a, b }) => {
    const driver = pick(['merge=union', 'merge=theirs', '-merge'], b);
    put(files, `${pick(FOLDERS, a)}.gitattributes`, file(`* ${driver}\n`));
  },
};

const die = fc.nat(4);
const change = fc.record({ kind: fc.constantFrom(...Object.keys(CHANGES)), a: die, b: die });
const edit = fc.record({ kind: fc.constantFrom('editNear', 'editFar', 'renameAndEdit'), a: die, b: die });
const changes = fc.array(fc.oneof({ arbitrary: change, weight: 3 }, edit), { minLength: 1, maxLength: 2 });

/**
 * `repeat` makes the change that trunk made first. `merge` merges a side branch that holds the change, and
 * `update` merges trunk's first commit, with the change made in the merge itself.
 */
const shape = fc.constantFrom(
  'plain',
  'plain',
  'plain',
  'plain',
  'plain',
  'empty',
  'repeat',
  'merge',
  'update',
);

/** Trunk and a branch that grow apart from `START`. */
export const divergence = fc.record({
  trunk: fc.array(changes, { minLength: 1, maxLength: 2 }),
  branch: fc.array(fc.record({ shape, changes }), { minLength: 1, maxLength: 3 }),
});

const VOICES = [
  { author: 'Author <author@example.com> 1700000000 +0000', encoding: '', body: '' },
  { author: `${bytes('Zoë')} <z@example.com> 1600000000 -0730`, encoding: '', body: '\n# kept\n\n\nend  ' },
  { author: 'Ren\xe9 Jr. <r@example.com> 1500000000 +1400', encoding: 'ISO-8859-1', body: '\ncaf\xe9\r\n' },
];

function quote(path: string) {
  return `"${path.replace(/[^\w./]/g, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, '0')}`)}"`;
}

const data = (content: string) => `data ${content.length}\n${content}\n`;

/** Builds the input of one `git fast-import`. Commits are named by their marks. */
export class Importer {
  /** The kinds of change that really changed a tree, as `<side> <kind>`. */
  readonly reached = new Set<string>();
  private readonly commands: string[] = [];
  private marks = 0;

  get input() {
    return Buffer.from(this.commands.join(''), 'latin1');
  }

  commit(ref: string, parents: string[], files: Files) {
    const mark = `:${++this.marks}`;
    const { author, encoding, body } = pick(VOICES, this.marks);
    this.commands.push(
      `commit ${ref}\nmark ${mark}\nauthor ${author}\ncommitter C <c@example.com> 1700000000 +0000\n`,
      encoding && `encoding ${encoding}\n`,
      data(`Commit ${this.marks}\n${body}`),
      ...parents.map((parent, index) => `${index === 0 ? 'from' : 'merge'} ${parent}\n`),
      'deleteall\n',
      ...[...files].map(([path, { mode, content }]) =>
        mode === '160000'
          ? `M ${mode} ${content} ${quote(path)}\n`
          : `M ${mode} inline ${quote(path)}\n${data(content)}`,
      ),
    );
    return mark;
  }

  /** Adds `<name>/trunk` and `<name>/branch`, which both grow from the commit `start`. */
  diverge(name: string, start: string, { trunk, branch }) {
    let [tip, files] = [start, START];
    const trunkTips: string[] = [];
    for (const [index, changes] of trunk.entries()) {
      files = this.changed('trunk', files, changes, `t${index}`);
      tip = this.commit(`refs/heads/${name}/trunk`, [tip], files);
      trunkTips.push(tip);
    }
    const ref = `refs/heads/${name}/branch`;
    let older = { tip: start, files: START };
    [tip, files] = [start, START];
    for (const [index, { shape, changes }] of branch.entries()) {
      const mark = `b${index}`;
      const parents = [tip];
      if (shape === 'merge') {
        parents.push(this.commit(ref, [older.tip], this.changed('branch', older.files, changes, mark)));
      }
      // Merging trunk's last commit would leave nothing to restack.
      if (shape === 'update' && trunkTips.length > 1) {
        parents.push(trunkTips.shift());
        files = this.changed('branch', files, trunk[0], 't0');
      }
      older = { tip, files };
      if (shape === 'repeat') files = this.changed('branch', files, trunk[0], 't0');
      else if (shape !== 'empty') files = this.changed('branch', files, changes, mark);
      tip = this.commit(ref, parents, files);
      if (shape !== 'update' || parents.length > 1) this.reached.add(`branch ${shape}`);
    }
  }

  private changed(side: string, before: Files, changes, mark: string) {
    const files = new Map(before);
    for (const { kind, ...dice } of changes) {
      const was = JSON.stringify([...files]);
      CHANGES[kind](files, dice, mark);
      if (JSON.stringify([...files]) !== was) this.reached.add(`${side} ${kind}`);
    }
    return files;
  }
}
