import { github } from './drivers/github.js';
import { describeInterface } from './interface.js';

describeInterface(github);
