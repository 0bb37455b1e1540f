// The git side of the tests' own servers, which take pushes straight into a folder.
import { join } from 'node:path';
import { inject } from 'vitest';
import { Clone } from '../../../support/clone.js';
import type { Repository } from '../driver.js';

/** A bare copy of `source`, with an address that git in `home` maps to the folder. */
export function bareRepository(
  home: Clone,
  path: string,
  source = join(inject('template'), 'origin.git'),
): Repository {
  const gitDir = join(home.world.root, 'server', `${path}.git`);
  const url = `https://forge.test/${path}.git`;
  home.git('clone', '--quiet', '--bare', '--template=', source, gitDir);
  home.git('config', '--global', `url.file://${gitDir}.insteadOf`, url);
  return { path, url, gitDir };
}

export function forbidForcePushes(home: Clone, { gitDir }: Repository, branch: string) {
  new Clone(gitDir, home.world).hook(
    'pre-receive',
    `while read old new ref; do
      case "$ref" in refs/heads/${branch}) ;; *) continue ;; esac
      # It may still be made or deleted.
      echo $old $new | grep -Eq '(^| )0+( |$)' || git merge-base --is-ancestor $old $new ||
        { echo '${branch} is protected from force pushes'; exit 1; }
    done`,
  );
}
