// Unmodified wallet libraries, through the gateway, against real nodes.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { JsonRpcProvider, Wallet, WebSocketProvider } from 'ethers';
import { createWalletClient, http, publicActions, webSocket } from 'viem';
import { privateKeyToAccount } from 'viem/accounts';
import { anvil, call, foundry, gateway, geth, request, rpc, waitFor, wallet } from './harness.js';

const to = wallet(9).address;
/** Deploys a contract that returns 42. */
const bytecode = '0x69602a60005260206000f3600052600a6016f3';

function ethersFor(t, url, key) {
  const provider = new JsonRpcProvider(url, undefined, { pollingInterval: 100, cacheTimeout: -1 });
  t.after(() => provider.destroy());
  return new Wallet(key, provider);
}

const viemFor = (transport, key) => createWalletClient({ account: privateKeyToAccount(key), transport, pollingInterval: 100 }).extend(publicActions);

const cast = async (url, ...args) => (await promisify(execFile)(foundry('cast'), [args[0], '--rpc-url', url, ...args.slice(1)], { env: { ...process.env, ETH_RPC_POLL_INTERVAL: '1' } })).stdout.trim();

const nonceOf = async (node) => Number((await rpc(node.url, 'eth_getTransactionCount', new Wallet(node.key).address, 'latest')).result);

for (const startNode of [anvil, geth]) {
  test(`${startNode.name}: each client deploys, and sends 100 quick transfers`, async (t) => {
    const node = await startNode(t);
    const gate = await gateway(t, node.url);
    const signer = ethersFor(t, gate.url, node.key);
    const viem = viemFor(http(gate.url), node.key);
    const mined = (count) => waitFor(`${count} mined`, async () => await nonceOf(node) === count);

    const hashes = [(await signer.sendTransaction({ data: bytecode })).hash];
    await mined(1);
    hashes.push(await viem.deployContract({ abi: [], bytecode, chain: null }));
    await mined(2);
    hashes.push(await cast(gate.url, 'send', '--async', '--private-key', node.key, '--create', bytecode));
    await mined(3);
    for (const hash of hashes) {
      const { contractAddress } = await viem.waitForTransactionReceipt({ hash });
      assert.equal(Number(await cast(gate.url, 'call', contractAddress)), 42);
    }

    const nonces = (first) => Array.from({ length: 100 }, (_, i) => first + i);
    await Promise.all(nonces(3).map((nonce) => signer.sendTransaction({ to, nonce, gasLimit: 21_000 })));
    await mined(103);
    for (const nonce of nonces(103)) await viem.sendTransaction({ to, nonce, gas: 21_000n, chain: null });
    await mined(203);
    for (const nonce of nonces(203)) await cast(gate.url, 'send', '--async', '--private-key', node.key, '--nonce', String(nonce), to);
    await mined(303);
    assert.equal(await gate.metric('admitted_total'), 303);
    assert.equal(await gate.metric('usage_drops_total'), 0);
    assert.equal(await gate.metric('limiter_rejected_total{limiter_id="general",reason="rate_limit"}'), 0);
  });

  test(`${startNode.name}: subscriptions deliver new blocks`, async (t) => {
    const node = await startNode(t, '--block-time', 0.3);
    const url = (await gateway(t, node.url)).url.replace('http', 'ws');
    const provider = new WebSocketProvider(url);
    const viem = viemFor(webSocket(url, { reconnect: false }), node.key);
    const seen = new Set();
    await provider.on('block', () => seen.add('ethers'));
    const { unsubscribe } = await viem.transport.subscribe({ params: ['newHeads'], onData: () => seen.add('viem') });
    await waitFor('a block at both', () => seen.size === 2);
    assert.equal((await unsubscribe()).result, true);
    provider.websocket.close();
    (await viem.transport.getRpcClient()).close();
  });

  test(`${startNode.name}: a refused wallet gets in after the stated wait`, async (t) => {
    const node = await startNode(t);
    const gate = await gateway(t, node.url, 'quota.refill_blocks_per_second = 0.002');
    const signer = ethersFor(t, gate.url, node.key);
    const viem = viemFor(http(gate.url), node.key);
    const senders = [
      [(nonce) => signer.sendTransaction({ to, nonce, gasLimit: 21_000 }), (error) => error.error.data],
      [(nonce) => viem.sendTransaction({ to, nonce, gas: 21_000n, chain: null }), (error) => error.walk().data],
      ];
    // Empty for two seconds more, however long the client takes to start.
    const drain = () => gate.command('quota', 'set', signer.address, '0', '--at', String(Date.now() + 2000));
    for (const [nonce, [sendOne, dataOf]] of senders.entries()) {
      drain();
      const data = dataOf(await sendOne(nonce).then(() => assert.fail('it was admitted'), (error) => error));
      assert.equal(data.rule, 'quota');
      assert.equal(data.required_gas_price, '0');
      await sleep(data.retry_after_ms + 2);
      await sendOne(nonce);
      await waitFor('the retry to be mined', async () => await nonceOf(node) === nonce + 1);
    }

    // cast retries code -32005 by itself.
    drain();
    await cast(gate.url, 'send', '--async', '--private-key', node.key, to);
    assert.ok(await gate.metric('refused_total{rule="quota"}') > senders.length);
    await waitFor("cast's retry to be mined", async () => await nonceOf(node) === senders.length + 1);
  });
}

test('clients work when responses carry the warning', async (t) => {
  const node = await anvil(t);
  const gate = await gateway(t, node.url, 'usage.warn_threshold = 1\nusage.warn_cost = 0\nusage.default_cost = 100');
  const clients = [
    () => ethersFor(t, gate.url, node.key).sendTransaction({ to }),
    () => viemFor(http(gate.url), node.key).sendTransaction({ to, chain: null }),
    () => cast(gate.url, 'send', '--async', '--private-key', node.key, to),
  ];
  for (const [number, sendOne] of clients.entries()) {
    await sleep(1000);
    await sendOne();
    assert.ok(await gate.metric('usage_warnings_total') > number);
    await waitFor('it to be mined', async () => await nonceOf(node) === number + 1);
  }
});

test('a wallet that asks for the price pays the floor', async (t) => {
  const node = await anvil(t);
  const gate = await gateway(t, node.url, 'fee.min_gas_price = "50 gwei"');
  await ethersFor(t, gate.url, node.key).sendTransaction({ to, type: 0 });
  assert.equal(BigInt((await rpc(gate.url, 'eth_gasPrice')).result), 50_000_000_000n);
  await waitFor('the block', async () => await nonceOf(node) === 1);
  await viemFor(http(gate.url), node.key).sendTransaction({ to, chain: null });
  await waitFor('the block', async () => await nonceOf(node) === 2);
  await ethersFor(t, gate.url, node.key).sendTransaction({ to });
});

test('a lasting 429 tells ethers how long to wait, so that it gives up soon', async (t) => {
  const node = await anvil(t);
  const gate = await gateway(t, node.url, 'limiter.general = { sliding_window_limit = 0, leaky_limit = 0 }');
  const provider = new JsonRpcProvider(gate.url, 31337, { staticNetwork: true });
  t.after(() => provider.destroy());
  await assert.rejects(provider.getBlockNumber(), { code: 'SERVER_ERROR' });
  assert.equal((await request(gate.url, { body: call('eth_chainId') })).headers['retry-after'], '60');
});
