import { gitlab } from './drivers/gitlab.js';
import { describeInterface } from './interface.js';

describeInterface(gitlab);
