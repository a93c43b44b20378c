// The limits that go by a client's address.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { anvil, call, gateway, relay, request, root, rpc, scratch, send, signed, socket, waitFor } from './harness.js';

const tokens = (count) => `limiter.general = { sliding_window_limit = 0, leaky_limit = ${count}, leaky_tick_interval = 600000 }\n`;
const ask = (gate, options) => request(gate.url, { body: call('eth_chainId'), ...options });

test('usage warns, then turns a client away, on both transports', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url, 'usage.costs = { eth_chainId = 500000 }\ngateway.admin_networks = ["127.0.0.2"]');
  const { ws, closed } = await socket(t, gate.url);
  assert.equal((await rpc(gate.url, 'eth_blockNumber')).warning, undefined);
  assert.deepEqual((await ask(gate)).json(), { warning: 'load', jsonrpc: '2.0', id: 1, result: '0x7a69' });
  const batch = await request(gate.url, { body: [call('eth_chainId'), call('eth_blockNumber')] });
  assert.deepEqual(batch.json().map(({ error }) => error?.code), [undefined, -32604]);

  const refused = await request(gate.url, { body: call('eth_sendRawTransaction', [await signed(1, 0)]) });
  assert.deepEqual([refused.status, refused.reason, refused.text], [503, 'Server is overloaded', 'Server is overloaded\r\n']);
  assert.equal(await gate.metric('gateway_signatures_checked_total'), 0);
  ws.send(JSON.stringify(call('eth_blockNumber')));
  assert.deepEqual(await closed, [1008, 'threshold exceeded']);
  assert.equal((await ask(gate, { localAddress: '127.0.0.3' })).status, 200);
  for (let i = 0; i < 5; i++) assert.equal((await ask(gate, { localAddress: '127.0.0.2' })).json().warning, undefined);
});

test('subscription messages count as usage', async (t) => {
  const gate = await gateway(t, (await anvil(t, '--block-time', 0.1)).url, 'usage.subscription_message_cost = 300000');
  const client = await socket(t, gate.url);
  await client.ask(call('eth_subscribe', ['newHeads']));
  assert.deepEqual(await client.closed, [1008, 'threshold exceeded']);
  assert.equal(client.messages[0].warning, 'load');
});

test('each entry of a batch takes a token, and an accepted transaction earns one back', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url, tokens(3));
  assert.ok((await send(gate.url, await signed(1, 0))).result);
  const batch = await request(gate.url, { body: Array(4).fill(call('eth_chainId')) });
  assert.deepEqual(batch.json().map(({ error }) => error?.data.rule), [undefined, undefined, undefined, 'rate_limit']);
  assert.equal((await request(gate.url, { body: call('eth_sendRawTransaction', [await signed(1, 1)]) })).status, 429);
  assert.equal(await gate.metric('gateway_signatures_checked_total'), 1);
  assert.equal((await (await socket(t, gate.url)).ask(call('eth_chainId'))).error.data.rule, 'rate_limit');
});

test('a client that obeys Retry-After gets in', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url, 'limiter.general = { sliding_window_limit = 1, sliding_window_duration = 1500, leaky_limit = 0 }');
  const { headers } = await ask(gate);
  assert.deepEqual([headers['ratelimit-limit'], headers['ratelimit-remaining'], headers['ratelimit-reset']],
    ['1, 1;w=2;policy="sliding window", 0;w=1;burst=0;policy="leaky bucket", 256;w=1;policy="concurrency"', '0', '2']);
  const refused = await ask(gate);
  assert.deepEqual([refused.status, refused.text], [429, 'Too Many Requests']);
  await sleep(1000 * refused.headers['retry-after']);
  assert.equal((await ask(gate)).status, 200);
});

test('a group limits the concurrency of its own methods', async (t) => {
  const slow = await relay(t, await anvil(t));
  const gate = await gateway(t, slow.url, 'limiter.logs = { methods = ["eth_getL*"], concurrency_limit = 1 }');
  let release;
  slow.fault = ({ body }) => body.includes('eth_getLogs') && !release && new Promise((resolve) => { release = resolve; });
  const getLogs = () => request(gate.url, { body: call('eth_getLogs', [{}]) });
  const first = getLogs();
  await waitFor('the first call', () => release);
  assert.deepEqual([(await getLogs()).status, (await ask(gate)).status], [429, 200]);
  release();
  assert.deepEqual([(await first).status, (await getLogs()).status], [200, 200]);
});

test('forwarding headers count only from a trusted proxy, and local peers are exempt', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url, `${tokens(1)}gateway.trusted_proxies = ["127.0.0.2"]\ngateway.local_peers = ["127.0.0.3"]`);
  const statuses = async (localAddress, header, ...values) => {
    const seen = [];
    for (const value of values) seen.push((await ask(gate, { localAddress, headers: { [header]: value } })).status);
    return seen;
  };
  assert.deepEqual(await statuses('127.0.0.1', 'X-Forwarded-For', '192.0.2.1', '192.0.2.2'), [200, 429]);
  assert.deepEqual(await statuses('127.0.0.2', 'X-Forwarded-For', '192.0.2.1', '192.0.2.2', '192.0.2.3, 192.0.2.1'), [200, 200, 429]);
  assert.deepEqual(await statuses('127.0.0.2', 'X-Forwarded-For', '2001:db8::1', '2001:db8::2', '2001:db8:1::1'), [200, 429, 200]);
  assert.deepEqual(await statuses('127.0.0.2', 'Forwarded', 'for=192.0.2.8', 'for=192.0.2.9'), [200, 429]);
  assert.deepEqual(await statuses('127.0.0.3', 'X-Other', 'a', 'b'), [200, 200]);
});

test('a throttle bucket may list a query', async (t) => {
  const buckets = path.join(scratch(t), 'buckets.json');
  fs.writeFileSync(buckets, JSON.stringify({ buckets: [{ name: 'Free', throttleGroups: [{ milliOpsPerSec: 1, operations: ['eth_chainId'] }] }] }));
  const gate = await gateway(t, (await anvil(t)).url, `throttle.definitions = "${buckets}"`);
  assert.ok((await rpc(gate.url, 'eth_chainId')).result);
  const { error } = await rpc(gate.url, 'eth_chainId');
  assert.ok(error.code === -32005 && error.data.rule === 'throttle' && error.message.includes("'Free'"));
});

test("Arweave's groups limit plain HTTP paths", async (t) => {
  const node = await relay(t, {});
  node.fault = (seen, response) => response.setHeader('X-Node', 'yes').end(`${seen.path} ${seen.headers['x-forwarded-for']} ${seen.body}`);
  const gate = await gateway(t, node.url, fs.readFileSync(path.join(root, 'examples/arweave.toml')));
  const get = (target) => request(gate.url + target, { method: 'GET', headers: { 'X-Forwarded-For': '192.0.2.1' } });
  const first = await get('/wallet_list?x=1');
  assert.deepEqual([first.text, first.headers['x-node']], ['/wallet_list?x=1 127.0.0.1 ', 'yes']);
  assert.equal((await get('//%77allet_list/')).status, 429);
  await request(`${gate.url}/tx`, { body: { format: 2 } });
  assert.equal((await get('/info')).headers['ratelimit-remaining'], '449');
});

test('connections are limited for each client and in all', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url, 'gateway.max_connections = 2\ngateway.max_connections_per_client = 1');
  const hold = async (localAddress) => {
    const connection = net.connect({ port: new URL(gate.url).port, host: '127.0.0.1', localAddress }).on('error', () => {});
    t.after(() => connection.destroy());
    await once(connection, 'connect');
    return connection;
  };
  const firstLine = async (localAddress) => String((await once(await hold(localAddress), 'data'))[0]).split('\r')[0];
  const held = await hold('127.0.0.2');
  assert.equal(await firstLine('127.0.0.2'), 'HTTP/1.1 503 Service Unavailable');
  await hold('127.0.0.3');
  assert.equal(await firstLine('127.0.0.4'), 'HTTP/1.1 503 Service Unavailable');
  held.destroy();
  await waitFor('room', async () => await gate.metric('gateway_connections') === 1);
  assert.equal((await ask(gate)).status, 200);
});
