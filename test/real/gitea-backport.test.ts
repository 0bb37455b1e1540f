import { describe } from 'vitest';
import { gitea } from '../forge/contract/drivers/gitea.js';
import { backporting } from '../forge/contract/scenarios/backport.js';

describe.concurrent('backporting on Gitea', () => backporting(gitea, [['merge', 'together']]));
