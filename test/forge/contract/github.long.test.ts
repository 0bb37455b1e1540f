import { github } from './drivers/github.js';
import { describeProduct } from './product.js';

describeProduct(github);
