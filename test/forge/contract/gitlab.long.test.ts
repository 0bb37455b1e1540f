import { gitlab } from './drivers/gitlab.js';
import { describeProduct } from './product.js';

describeProduct(gitlab);
