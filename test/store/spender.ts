// One of several processes that open a database at the same moment, and race for 100 values.
import { once } from 'node:events';
import { openStore } from '../../src/store/opening/open-store.js';

const url = process.argv[2];
await import({ sqlite: 'libsql', mongodb: 'mongoose', postgres: 'pg' }[url.split(':')[0]]);
console.log('ready');
await once(process.stdin.resume(), 'end');

const store = await openStore(url);
for (let value = 0; value < 100; value++) {
  if (await store.spend(`${value}`, Infinity)) console.log(`${value}`);
}
await store.close();
