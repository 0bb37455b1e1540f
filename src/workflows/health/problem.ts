export type ProblemKind =
  | 'corrupt_metadata'
  | 'cycle'
  | 'renamed'
  | 'missing_parent'
  | 'orphaned_metadata'
  | 'bad_base'
  | 'dropped_fields'
  | 'vanished_worktree';

/** Something that `st validate` finds and `st fix` repairs. */
export interface Problem {
  kind: ProblemKind;
  /** Null for a worktree that had none checked out. */
  branch: string | null;
  message: string;
  /** What `st fix` does about it, as a phrase that can follow "would". */
  repair: string;
}
