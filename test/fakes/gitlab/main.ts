import { runCommand } from '../common/command.js';
import { startGitLab } from './index.js';

runCommand(
  startGitLab,
  'npm run -s fake-gitlab -- --git-dir <bare repository> --repo <group/name> [--port <n>]',
);
