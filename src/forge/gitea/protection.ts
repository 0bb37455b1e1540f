import { nullIfMissing } from '../api/failure.js';
import type { BranchProtection, BranchRules } from '../forge.js';
import { encodePath, type RepoApi } from './client.js';
import type { Branch, Protection } from './shapes.js';

export interface GiteaRules extends Pick<BranchRules, 'requiredChecks' | 'requiredApprovals'> {
  ignoresStaleApprovals: boolean;
  mustBeUpToDate: boolean;
}

/** Reads what branches demand. Only an admin may see all of it, so the rest is learnt from refusals. */
export class Protections {
  private readonly refusingOutdated = new Set<string>();

  constructor(private readonly api: RepoApi) {}

  noteRefusedAsOutdated(branch: string): void {
    this.refusingOutdated.add(branch);
  }

  /** Others than admins are not told the rule's name, but a rule that keeps them from pushing was not meant for work. */
  async kindOf(name: string): Promise<BranchProtection> {
    const branch = await this.read(name);
    if (!branch?.protected) return null;
    return branch.effective_branch_protection_name === name || !branch.user_can_push
      ? 'by_name'
      : 'by_pattern';
  }

  private read(name: string): Promise<Branch | null> {
    return this.api
      .read<Branch>(`read the rules of ${name}`, `/branches/${encodePath(name)}`)
      .catch(nullIfMissing);
  }

  async of(name: string): Promise<GiteaRules> {
    const doing = `read the rules of ${name}`;
    const branch = await this.read(name);
    const rule = branch?.effective_branch_protection_name;
    const protection = rule
      ? await this.api
          .read<Protection>(doing, `/branch_protections/${encodeURIComponent(rule)}`)
          .catch(nullIfMissing)
      : null;
    const patterns = branch?.status_check_contexts ?? [];
    return {
      // With checks switched on and none named, all must pass, and there must be one.
      requiredChecks: !branch?.enable_status_check ? [] : patterns.length > 0 ? patterns : ['*'],
      requiredApprovals: branch?.required_approvals ?? 0,
      ignoresStaleApprovals: protection?.ignore_stale_approvals ?? false,
      mustBeUpToDate: protection?.block_on_outdated_branch === true || this.refusingOutdated.has(name),
    };
  }
}
