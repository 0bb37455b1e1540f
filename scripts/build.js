// Writes dist/st.cjs, a small loader; dist/packs with Stitch's code; and dist/vendor with each large library.
// A command reads only what it uses. It is CommonJS, because Node starts that faster.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';
import { bundleLibraries, licenceNotices, splitOffLibraries } from './build/libraries.js';
import { bundled } from './build/options.js';
import { packChunks } from './build/packs.js';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const MAIN = 'src/start.ts';
/** Each group shares a file, with whatever it needs that no group above it has. */
const GROUPS = [
  [MAIN, 'src/engine/project.ts', 'src/actions/list.ts', 'src/actions/navigate.ts'],
  ['src/engine/graph/positions.ts'],
  ['src/actions/undo/reverse.ts'],
  ['src/actions/restack.ts', 'src/git/pack.ts', 'src/engine/loss/check.ts'],
  ['src/actions/create.ts', 'src/actions/modify/modify.ts'],
  ['src/commands/command-table.ts'],
];

// A running `st` may be reading these files, so each is replaced in one step.
function replaceFile(path, contents) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}

const own = await build({
  ...bundled,
  entryPoints: [`./${MAIN}`],
  outdir: 'dist',
  format: 'esm',
  splitting: true,
  jsx: 'automatic',
  minify: true,
  define: { STITCH_VERSION: JSON.stringify(version) },
  plugins: [splitOffLibraries],
});
const [libraries, packs] = await Promise.all([bundleLibraries(), packChunks(own, GROUPS)]);
const index = {
  engine: `${process.versions.v8} ${process.arch}`,
  main: `./${packs[0].chunks[0]}`,
  packs: Object.fromEntries(packs.flatMap(({ name, chunks }) => chunks.map((chunk) => [`./${chunk}`, name]))),
};

// Packs are named by their contents, and a running `st` may still want old ones. A package must not hold them.
if (process.env.npm_lifecycle_event === 'prepare') rmSync('dist', { recursive: true, force: true });
for (const { name, source, bytecode } of packs) {
  replaceFile(`dist/packs/${name}.js`, source);
  replaceFile(`dist/packs/${name}.bytecode`, bytecode);
}
for (const file of libraries.flatMap(({ outputFiles }) => outputFiles)) replaceFile(file.path, file.contents);
const loader = readFileSync('scripts/build/loader.cjs', 'utf8');
replaceFile('dist/st.cjs', `const index = JSON.parse(${JSON.stringify(JSON.stringify(index))});\n${loader}`);
replaceFile(
  'dist/THIRD-PARTY-LICENSES.txt',
  licenceNotices([own, ...libraries]).join(`\n${'-'.repeat(80)}\n`),
);
