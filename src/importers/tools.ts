/** What `--from` accepts. */
export const TOOLS = ['graphite', 'gh-stack', 'av', 'git-spice', 'git-town', 'stackit', 'ezstack'] as const;

export type Tool = (typeof TOOLS)[number];
