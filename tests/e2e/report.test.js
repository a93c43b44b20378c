// The HTML report, in a real browser.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { chromium } from 'playwright-core';
import { root, scratch, txgateProgram } from './harness.js';

const executablePath = process.env.CHROMIUM ?? process.env.PATH.split(':').map((folder) => path.join(folder, 'chromium')).find(fs.existsSync);
const skip = !executablePath && 'there is no chromium';

/** Writes a report, and opens it on a phone. */
async function open(t, ...args) {
  const file = path.join(scratch(t), 'report.html');
  execFileSync(txgateProgram, [...args, '--report', file], { stdio: 'pipe' });
  const browser = await chromium.launch({ executablePath });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 360, height: 740 } });
  const events = [];
  for (const name of ['request', 'console', 'dialog']) page.on(name, () => events.push(name));
  await page.goto(`file://${file}`);
  assert.deepEqual(events, ['request']);
  assert.ok(await page.evaluate('document.documentElement.scrollWidth <= 360'));
  return { page, bytes: fs.statSync(file).size };
}

test('a million decisions make a small page with every chart drawn', { skip }, async (t) => {
  const { page, bytes } = await open(t, 'simulate', 'table-churn', '--minutes', '15', '--config', path.join(root, 'examples/strict.toml'), '--set', 'quota.max_accounts=450000');
  assert.ok(bytes < 100_000);
  assert.deepEqual(await page.locator('h2').allTextContents(),
    ['Admitted and refused', 'Load factors', 'Required price', "The heaviest accounts' quotas", 'What transactions cost', 'The senders refused most']);
  for (const chart of await page.locator('svg').all()) {
    const boxes = await chart.locator('path:not(.grid)').evaluateAll((paths) => paths.map((mark) => mark.getBBox()).map(({ y, width, height }) => ({ y, width, height })));
    // A steady quota is a flat line, so its height says nothing.
    assert.ok(boxes.some(({ width, y }) => width > 100 && y < 100));
    assert.ok(boxes.every(({ y, height }) => y >= 0 && y + height < 151));
    assert.ok((await chart.locator('text').first().boundingBox()).height >= 10);
  }
  assert.match(await page.locator('tr').nth(1).innerText(), /0xbad0.*quota/s);
});

test('text from a dump stays text', { skip }, async (t) => {
  const markup = '<img src=x onerror=alert(1)>';
  const dump = path.join(scratch(t), markup);
  fs.writeFileSync(dump, `${markup}\nfrom,nonce,gas,gas_price\n0x${'1'.repeat(40)},1,21000,5\n`);
  const { page } = await open(t, 'replay', dump);
  assert.equal(await page.locator('img, script').count(), 0);
  assert.equal(await page.locator('h1').innerText(), `txgate: replay of ${markup}`);
  assert.ok((await page.locator('section').last().innerText()).includes(`'${markup}'`));
});
