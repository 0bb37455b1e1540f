export interface PullRequestLink {
  number: number;
  url: string | null;
  state: 'open' | 'closed' | 'merged';
  draft: boolean;
}
