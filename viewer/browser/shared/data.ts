/** The JSON text that viewer/page.ts put in the page. */
export function embeddedJson(): Promise<string> {
  const binary = atob(document.getElementById('data')?.textContent ?? '');
  const bytes = new Uint8Array(binary.length).map((_, i) => binary.charCodeAt(i));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).text();
}
