import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { packagePath } from '../src/core/package.js';

const escapeText = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/**
 * One offline HTML file. The data goes in as base64, so nothing in it can be read as markup, and the page's policy
 * forbids every request and every script but its own.
 */
export function page(bundle: 'replay' | 'report' | 'curves', title: string, json: string): string {
  const read = (suffix: string): string =>
    readFileSync(packagePath('dist', 'viewer', 'bundles', bundle + suffix), 'utf8');
  // Browsers hash a script after they have normalised its line ends.
  const script = read('.js').replace(/\r\n?/g, '\n');
  const hash = createHash('sha256').update(script).digest('base64');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeText(title)}</title>
<link rel="icon" href="data:,">
<style>${read('.css')}</style>
</head>
<body>
<noscript>This page needs JavaScript.</noscript>
<script id="data" type="application/gzip">${gzipSync(json).toString('base64')}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}
