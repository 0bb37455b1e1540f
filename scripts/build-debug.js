// Writes dist/debug/st.cjs: Stitch with its own names, and source maps for stack traces and debuggers.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

rmSync('dist/debug', { recursive: true, force: true });
await build({
  entryPoints: ['src/start.ts'],
  outdir: 'dist/debug',
  bundle: true,
  platform: 'node',
  format: 'esm',
  splitting: true,
  packages: 'external',
  jsx: 'automatic',
  sourcemap: true,
  define: { STITCH_VERSION: JSON.stringify(version) },
});
// Node reads a file's map only if maps were turned on before it loaded the file.
writeFileSync('dist/debug/st.cjs', "process.setSourceMapsEnabled(true);\nimport('./start.js');\n");
