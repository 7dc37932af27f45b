import { describe } from 'vitest';
import { ALL_ENGINES, storeUrl } from '../support/stores.js';
import { wholeContract } from './contract/whole.js';

describe.each(ALL_ENGINES)('the store on %s', (engine) => wholeContract(() => storeUrl(engine)));
