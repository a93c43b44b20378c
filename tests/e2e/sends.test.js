// What gets into the node's pool, and what it costs.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { keccak256, Wallet } from 'ethers';
import { anvil, call, gateway, geth, isSend, noRefill, relay, request, rpc, send, signed, socket, waitFor, wallet } from './harness.js';

const balanceOf = async (gate, number) => (await rpc(gate.url, 'txgate_quota', wallet(number).address)).result.stored_balance;

for (const startNode of [anvil, geth]) {
  test(`${startNode.name}: a drained account gets in by no route`, async (t) => {
    const node = await startNode(t);
    const watched = await relay(t, node);
    const gate = await gateway(t, watched.url, `${noRefill}gateway.proxy_paths = ["/**"]\ngateway.allow_methods = ["*"]`);
    const signer = new Wallet(node.key);
    const chainId = (await rpc(node.url, 'eth_chainId')).result;
    const raw = await signer.signTransaction({ chainId, type: 0, nonce: 0, gasLimit: 21_000, gasPrice: 10n ** 10n, to: signer.address });
    gate.command('quota', 'set', signer.address, '0');

    const params = `"params":["${raw}"]`;
    const method = '"method":"eth_sendRawTransaction"';
    const decoy = '"method":"eth_chainId"';
    const plain = `{"jsonrpc":"2.0","id":1,${method},${params}}`;
    const bodies = [
      plain, `[${plain},${plain}]`, `[[${plain}]]`, `{"jsonrpc":"2.0",${method},${params}}`, `[{"jsonrpc":"2.0",${method},${params}}]`,
      `${plain}{"id":2,${decoy}}`, `{"id":2,${decoy}}${plain}`, `\ufeff${plain}`, plain.replace(raw, raw.toUpperCase()),
      ...[`${decoy},${method}`, `${method},${decoy}`, `${method},"method":null`, '"METHOD":"eth_sendRawTransaction"',
        '"\\u006dethod":"eth_\\u0073endRawTransaction"', `${decoy},"\\u006dethod":"eth_sendRawTransaction"`,
        `${method},"params":["0x"]`, `${method},"param\u017f":["0x"]`].map((members) => `{"jsonrpc":"2.0","id":1,${members},${params}}`),
      ...['eth_sendRawTransactionSync', 'eth_sendRawTransactionConditional', 'eth_sendPrivateRawTransaction', 'ETH_SENDRAWTRANSACTION',
        'eth_sendRawTransaction ', 'eth_sendRawTransaction\\u0000', 'eth_\u017fendRawTransaction'].map((name) => plain.replace('eth_sendRawTransaction', name)),
      `{"jsonrpc":"2.0","id":1,${decoy},"Method":"eth_sendRawTransaction",${params}}`,
      `{"jsonrpc":"2.0","id":1,${method},"params":{"0":"${raw}"}}`,
      `{"query":"mutation{sendRawTransaction(data:\\"${raw}\\")}"}`,
    ];
    const { ws, ask, messages } = await socket(t, gate.url);
    for (const body of bodies) {
      ws.send(body);
      for (const [verb, path] of [['POST', '/'], ['GET', '/'], ['OPTIONS', '/'], ['POST', '//'], ['GET', '/x'], ['POST', '/graphql']]) {
        await request(gate.url + path, { method: verb, body });
      }
    }
    await waitFor('the socket to go quiet', async () => { messages.length = 0; return (await ask(call('eth_chainId', [], 'last'))).id === 'last'; });
    assert.deepEqual(watched.seen.filter(({ body }) => /sendRaw/i.test(body)).map(({ body }) => body), []);
    assert.equal((await rpc(node.url, 'eth_getTransactionCount', signer.address, 'pending')).result, '0x0');

    assert.equal((await ask(plain)).error.data.rule, 'quota');
    gate.command('quota', 'reset', signer.address);
    assert.equal((await ask(plain)).result, keccak256(raw));
  });
}

test('entries of a batch see each other, and rising nonces run out', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url, noRefill);
  gate.command('quota', 'set', wallet(1).address, '230000');
  const sends = await Promise.all([0, 1, 2, 3].map(async (nonce) => call('eth_sendRawTransaction', [await signed(1, nonce)], `n${nonce}`)));
  const response = await request(gate.url, { body: [...sends, call('eth_chainId', [], 7), call('admin_peers', [], 8), 5] });
  assert.equal(response.status, 200);
  assert.deepEqual(response.json().map(({ id, error }) => [id, error?.code]),
    [['n0', undefined], ['n1', undefined], ['n2', undefined], ['n3', -32005], [7, undefined], [8, -32601], [null, -32600]]);
});

test('a first transaction passes although it costs more than the opening quota', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url);
  assert.ok((await send(gate.url, await signed(1, 0, { gasLimit: 16_000_000 }))).result);
  assert.equal((await send(gate.url, await signed(1, 1, { gasLimit: 16_000_000 }))).error.data.rule, 'quota');
});

test('a replacement costs more, and duplicates and refusals by the node cost nothing', async (t) => {
  const node = await anvil(t, '--no-mining');
  const gate = await gateway(t, node.url, noRefill);
  gate.command('quota', 'reset', wallet(1).address);
  const [first, bumped] = [await signed(1, 0), await signed(1, 0, { gwei: '4' })];
  await send(gate.url, first);
  const afterFirst = await balanceOf(gate, 1);
  await send(gate.url, bumped);
  const afterBump = await balanceOf(gate, 1);
  assert.ok(Math.abs((afterFirst - afterBump) / (1e8 - afterFirst) - (2 * 1.5 * 3) / 5) < 0.01);

  for (const raw of [bumped, first]) assert.deepEqual(await send(gate.url, raw), await send(node.url, raw));
  await rpc(node.url, 'evm_mine');
  assert.match((await send(gate.url, first)).error.message, /nonce too low/);
  assert.equal(await balanceOf(gate, 1), afterBump);
  assert.match((await send(gate.url, await signed(55, 0))).error.message, /insufficient funds/i);
  assert.equal((await rpc(gate.url, 'txgate_quota', wallet(55).address)).result.tracked, false);
  assert.equal((await send(gate.url, '0x02c0')).error.code, -32602);
});

test('a Sync send that times out keeps its charge, even if it is replaced meanwhile', async (t) => {
  const node = await geth(t);
  const gate = await gateway(t, node.url, noRefill);
  const signer = new Wallet(node.key);
  gate.command('quota', 'reset', signer.address);
  const sendSync = async (gwei) => rpc(gate.url, 'eth_sendRawTransactionSync', await signer.signTransaction({
    chainId: 1337, type: 0, nonce: 5, gasLimit: 21_000, gasPrice: gwei * 10n ** 9n, to: signer.address }), 1000);
  const first = sendSync(10n);
  await waitFor('the first', async () => (await rpc(node.url, 'txpool_status')).result.queued === '0x1');
  assert.deepEqual([(await sendSync(20n)).error.code, (await first).error.code], [4, 4]);
  assert.equal(await gate.metric('undone_total'), 0);
  assert.equal(await gate.metric('admitted_total'), 2);
});

test('a send whose response is lost is not repeated, and is charged only if it arrived', async (t) => {
  const faulty = await relay(t, await anvil(t, '--no-mining'));
  const gate = await gateway(t, faulty.url, noRefill);
  for (const [number, arrives] of [[1, true], [2, false]]) {
    gate.command('quota', 'reset', wallet(number).address);
    faulty.seen.length = 0;
    faulty.fault = async (seen, response) => {
      if (isSend(seen) && arrives) await seen.forward();
      return isSend(seen) && response.destroy();
    };
    assert.match((await send(gate.url, await signed(number, 0))).error.message, /may have taken/);
    await waitFor('the check', () => faulty.seen.some(({ body }) => body.includes('eth_getTransactionByHash')));
    assert.equal(faulty.seen.filter(isSend).length, 1);
  }
  await waitFor('the refund', async () => await balanceOf(gate, 2) === 1e8);
  assert.ok(await balanceOf(gate, 1) < 1e8);
});

test('a slow node raises the floor here, at a peer, and for subscribers', async (t) => {
  const slow = await relay(t, await anvil(t, '--no-mining'));
  const loaded = await gateway(t, slow.url, 'gateway.slow_upstream_ms = 50\ngateway.admin_networks = ["127.0.0.2"]');
  const peer = await gateway(t, slow.url, `gateway.fee_peers = ["${loaded.url}"]\ngateway.poll_ms = 100`);
  const { ask, next } = await socket(t, loaded.url);
  const { result: id } = await ask(call('eth_subscribe', ['txgate_fee']));
  let release;
  const held = new Promise((resolve) => { release = resolve; });
  slow.fault = async (seen) => { if (isSend(seen)) await held; };
  const sending = send(loaded.url, await signed(1, 0));

  const { params } = await next();
  assert.deepEqual([params.subscription, params.result.local_factor, params.result.required_gas_price], [id, 320, '1250000000']);
  const asAdmin = await request(loaded.url, { body: call('txgate_fee'), localAddress: '127.0.0.2' });
  assert.equal(asAdmin.json().result.required_gas_price, '0');
  const { error } = await send(loaded.url, await signed(2, 0, { gwei: '1' }));
  assert.ok(error.data.rule === 'fee' && BigInt(error.data.required_gas_price) > 10n ** 9n);
  await waitFor('the peer', async () => (await rpc(peer.url, 'txgate_fee')).result.remote_factor > 256);
  release();
  await sending;
  await waitFor('both to fall', async () => (await rpc(peer.url, 'txgate_fee')).result.load_factor === 256);
});
