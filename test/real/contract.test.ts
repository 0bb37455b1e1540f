import { describe } from 'vitest';
import { gitea } from '../forge/contract/drivers/gitea.js';
import { describeInterface } from '../forge/contract/interface.js';
import { describeProduct } from '../forge/contract/product.js';

// Much of a scenario's time goes on waiting for the server's queues.
describe.concurrent('the contract', () => {
  describeInterface(gitea);
  describeProduct(gitea);
});
