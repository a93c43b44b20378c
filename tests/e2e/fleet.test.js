// Gateways that share one Redis, before a real node.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { anvil, call, gateway, isSend, noRefill, redis, relay, request, root, rpc, send, signed, waitFor, wallet } from './harness.js';

const feeOf = async (gate) => (await rpc(gate.url, 'txgate_fee')).result;
const balanceOf = async (gate, number) => (await rpc(gate.url, 'txgate_quota', wallet(number).address)).result.stored_balance;

test('overload on one gateway raises the price on the other, until it ends or dies', async (t) => {
  const node = await anvil(t, '--no-mining');
  const slow = await relay(t, node);
  const { toml } = await redis(t);
  const loaded = await gateway(t, slow.url, `${toml}gateway.slow_upstream_ms = 50\ncluster.member_name = "loaded"\ncluster.member_expiry_seconds = 2`);
  const other = await gateway(t, node.url, `${toml}cluster.member_name = "other"`);
  for (const [number, dies] of [[1, false], [2, true]]) {
    let release;
    const held = new Promise((resolve) => { release = resolve; });
    slow.fault = async (seen) => { if (isSend(seen)) await held; };
    const sending = send(loaded.url, await signed(number, 0)).catch(() => {});
    await waitFor('a raise here', async () => (await feeOf(loaded)).local_factor > 256);
    const raisedMs = Date.now();
    await waitFor('a raise there', async () => (await feeOf(other)).required_gas_price !== '0');
    t.diagnostic(`the other gateway followed after ${Date.now() - raisedMs} ms`);
    assert.equal((await send(other.url, await signed(3, 0, { gwei: '1' }))).error.data.rule, 'fee');
    assert.deepEqual(other.command('status').cluster.members.map(({ name, factor }) => [name, factor > 256]), [['loaded', true], ['other', false]]);
    if (dies) await loaded.stop();
    release();
    await sending;
    await waitFor('the fall', async () => (await feeOf(other)).required_gas_price === '0');
  }
});

test('a transaction that two gateways see is charged once, until neither holds it', async (t) => {
  const { toml } = await redis(t);
  const refusing = await relay(t, await anvil(t, '--no-mining'));
  const first = await gateway(t, refusing.url, noRefill + toml);
  const second = await gateway(t, (await anvil(t, '--no-mining')).url, noRefill + toml);
  first.command('quota', 'reset', wallet(1).address);
  let release;
  refusing.fault = (seen, response) => isSend(seen) && new Promise((resolve) => {
    release = () => resolve(response.end('{"jsonrpc":"2.0","id":0,"error":{"code":-32000,"message":"no"}}'));
  });
  const balances = [];
  for (const alsoToSecond of [false, true]) {
    release = null;
    const raw = await signed(1, 0);
    const sending = send(first.url, raw);
    await waitFor('the send', () => release);
    balances.push(await balanceOf(second, 1));
    if (alsoToSecond) assert.ok((await send(second.url, raw)).result);
    release();
    await sending;
    balances.push(await balanceOf(second, 1));
  }
  assert.deepEqual(balances.map((balance) => Math.round((1e8 - balance) / 105_000)), [1, 0, 1, 1]);
});

test('a heavy client is heavy everywhere, and the throttles split among the members', async (t) => {
  const node = await anvil(t);
  const toml = `${(await redis(t)).toml}usage.costs = { net_version = 2000000 }\ncluster.split_throttles = true
    throttle.definitions = "${root}/examples/evm-throttles.json"`;
  const [first, second] = [await gateway(t, node.url, toml), await gateway(t, node.url, toml)];
  await rpc(first.url, 'net_version');
  await waitFor('the gossip', async () => (await request(second.url, { body: call('eth_chainId') })).status === 503);
  await waitFor('both members', () => first.command('status').cluster.members.length === 2);
  const batch = await request(first.url, { body: Array(200).fill(call('eth_getLogs', [{}])), localAddress: '127.0.0.2' });
  const admitted = batch.json().filter(({ result }) => result).length;
  assert.ok(admitted >= 100 && admitted < 150, String(admitted));
});

test('the event loop does not wait for a stalled Redis, and a full account expires', async (t) => {
  const server = await redis(t);
  const gate = await gateway(t, (await anvil(t)).url, server.toml);
  await send(gate.url, await signed(1, 0));
  const exists = (number) => String(execFileSync('redis-cli', ['-p', server.port, 'EXISTS', `txgate:a:${wallet(number).address.toLowerCase()}`])).trim() === '1';
  const own = await gateway(t, (await anvil(t)).url, `${server.toml}quota.burst_seconds = 1`);
  await send(own.url, await signed(3, 0));
  assert.ok(exists(3));
  await waitFor('the expiry', () => !exists(3));
  assert.ok(exists(1));

  server.child.kill('SIGSTOP');
  const order = [];
  const sending = send(gate.url, await signed(1, 1)).then(({ result }) => order.push(result && 'send'));
  await waitFor('the decision to start', async () => await gate.metric('gateway_signatures_checked_total') === 2);
  order.push((await rpc(gate.url, 'eth_chainId')).result);
  await sending;
  assert.deepEqual(order, ['0x7a69', 'send']);
});
