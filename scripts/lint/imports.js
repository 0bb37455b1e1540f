// The rules on who may import whom. They see every kind of import: static, re-exported, on demand, and of types.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

/** From the top. A folder may import those in lower rows, and none in its own row. */
const LAYERS = [
  ['start'],
  ['main'],
  ['cli', 'tui', 'mcp'],
  ['commands'],
  ['actions'],
  ['workflows'],
  ['engine', 'forge', 'tickets'],
  ['ci', 'importers', 'agents'],
  ['git', 'config'],
  ['core'],
];

const SOURCE = resolve(import.meta.dirname, '../../src');
const shown = (file) => relative(SOURCE, file).replaceAll(sep, '/');
/** `actions/undo/reverse.ts` gives `actions`, `undo` and `reverse`. */
const partsOf = (file) =>
  shown(file)
    .replace(/\.\w+$/, '')
    .split('/');
const rowOf = (folder) => LAYERS.findIndex((row) => row.includes(folder));

/** Null for a library, and for data. */
function fileOf(importer, specifier) {
  if (!specifier.startsWith('.') || specifier.endsWith('.json')) return null;
  const stem = resolve(dirname(importer), specifier).replace(/\.js$/, '');
  return [`${stem}.tsx`, `${stem}/index.ts`].find(existsSync) ?? `${stem}.ts`;
}

/** `problemWith` is given the importing file and the imported one, and says what is wrong, if anything. */
function importRule(problemWith) {
  return {
    create(context) {
      const visit = ({ source }) => {
        const specifier = source?.value ?? source?.quasis?.[0].value.cooked;
        const target = specifier && fileOf(context.filename, specifier);
        const message = target && problemWith(context.filename, target);
        if (message) context.report({ node: source, message });
      };
      return {
        'ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration, ImportExpression, TSImportType':
          visit,
      };
    },
  };
}

export const layers = importRule((file, target) => {
  const [[from], [to]] = [partsOf(file), partsOf(target)];
  const unknown = [from, to].find((folder) => rowOf(folder) < 0);
  if (unknown) return `${unknown} is in no layer: see scripts/lint/imports.js.`;
  return from !== to && rowOf(to) <= rowOf(from) && `${from} may not import ${to}: imports point down.`;
});

export const separateActions = importRule((file, target) => {
  const [[fromLayer, from], [toLayer, to]] = [partsOf(file), partsOf(target)];
  const isAcross = fromLayer === 'actions' && toLayer === 'actions' && from !== to;
  return isAcross && `The action ${from} imports the action ${to}: move what they share to workflows/.`;
});

const scanned = new Map();
/** An editor keeps the linter running, so a file is looked at again after this long. */
const FRESH_MS = 2000;

function importsOf(file) {
  const known = scanned.get(file);
  if (known && Date.now() - known.at < FRESH_MS) return known.imports;
  const changed = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (changed === undefined) return [];
  const imports =
    known?.changed === changed
      ? known.imports
      : ts
          .preProcessFile(readFileSync(file, 'utf8'))
          .importedFiles.flatMap(({ fileName }) => fileOf(file, fileName) ?? []);
  scanned.set(file, { at: Date.now(), changed, imports });
  return imports;
}

export const noCircles = importRule((file, target) => {
  // Breadth first, so that the shortest way back is the one shown.
  const ways = new Map([[target, [file, target]]]);
  for (const [reached, way] of ways) {
    if (reached === file) return `An import circle: ${way.map(shown).join(' → ')}`;
    for (const next of importsOf(reached)) if (!ways.has(next)) ways.set(next, [...way, next]);
  }
});
