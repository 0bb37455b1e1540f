import { startGitea } from './gitea-server.js';

/** One server for the whole run. Each test makes a repository of its own there. */
export default async function setUp(project) {
  const { server, stop } = await startGitea();
  project.provide('gitea', server);
  return stop;
}
