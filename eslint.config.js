import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { gitInGit, noAdapterNames, noNumberSign, typedErrors } from './scripts/lint/boundaries.js';
import { layers, noCircles, separateActions } from './scripts/lint/imports.js';

const stitch = {
  rules: {
    layers,
    'no-circles': noCircles,
    'separate-actions': separateActions,
    'git-in-git': gitInGit,
    'typed-errors': typedErrors,
    'no-adapter-names': noAdapterNames,
    'no-number-sign': noNumberSign,
  },
};

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { 'no-undef': 'off' } },
  { files: ['bin/**', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { stitch },
    rules: {
      'no-console': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      'stitch/layers': 'error',
      'stitch/no-circles': 'error',
      'stitch/separate-actions': 'error',
      'stitch/typed-errors': 'error',
    },
  },
  {
    name: 'outside the git folder',
    files: ['src/**'],
    ignores: ['src/git/**'],
    rules: {
      'stitch/git-in-git': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: '[source.value=/^((node:)?child_process|simple-git)$/]',
          message: 'Only src/git runs git.',
        },
      ],
    },
  },
  {
    name: 'outside the adapters, their registries and the settings',
    files: ['src/**'],
    ignores: ['src/{forge,tickets,ci,importers}/{*/**,registry.ts}', '!src/forge/api/**', 'src/config/**'],
    rules: { 'stitch/no-adapter-names': 'error', 'stitch/no-number-sign': 'error' },
  },
  {
    name: 'beneath the front ends',
    files: ['src/*/**'],
    ignores: ['src/{cli,tui,mcp,commands}/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['stdout', 'stderr', 'stdin', 'exit', 'env', 'cwd'].map((property) => ({
          object: 'process',
          property,
          message: 'The front end passes this in.',
        })),
      ],
    },
  },
);
