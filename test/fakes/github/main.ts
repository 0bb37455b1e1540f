import { runCommand } from '../common/command.js';
import { startGitHub } from './index.js';

runCommand(
  startGitHub,
  'npm run -s fake-github -- --git-dir <bare repository> --repo <owner/name> [--port <n>]',
);
