// The page that shows a picture. It runs no script and can load nothing.

import { createHash } from 'node:crypto';

export interface Picture {
  readonly title: string;
  readonly notes: readonly string[];
  /** The SVG image. */
  readonly content: string;
}

/** The commands that the page may link to, with their texts. */
export const LINKS = { 'fpcl.nextExample': 'Next example', 'fpcl.insertExample': 'Insert it as a config' };
export type Link = keyof typeof LINKS;

// An image takes its colour scheme from the page, which so passes on the editor's theme.
const STYLE = `
body { padding: 12px; color-scheme: light; }
body.vscode-dark, body.vscode-high-contrast:not(.vscode-high-contrast-light) { color-scheme: dark; }
img { display: block; max-width: 100%; }
p { margin: 0 0 12px; }
nav { display: flex; gap: 24px; margin: 0 0 12px; }
p + img { opacity: 0.45; }
`;

/** A picture shrinks to fit the view, but no further than this, so that its text stays legible. The rest scrolls. */
const SMALLEST_SCALE = 0.85;

function styleFor(picture: Picture | undefined): string {
  const width = Number(/<svg [^>]*?width="([\d.]+)"/.exec(picture?.content ?? '')?.[1] ?? 0);
  return `${STYLE}img { min-width: ${String(Math.ceil(width * SMALLEST_SCALE))}px; }\n`;
}

function policyFor(style: string): string {
  return [
    "default-src 'none'",
    'img-src data:',
    `style-src 'sha256-${createHash('sha256').update(style).digest('base64')}'`,
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
}

function escaped(text: string): string {
  return text.replaceAll(/[&<>"']/g, (character) => `&#${String(character.charCodeAt(0))};`);
}

/** As an `img`, the SVG is no part of the page. */
function image({ title, notes, content }: Picture): string {
  const source = `data:image/svg+xml;base64,${Buffer.from(content).toString('base64')}`;
  return `<img alt="${escaped([`${title}:`, ...notes].join(' '))}" src="${source}">`;
}

/** A `notice` says why there is no current picture, and fades the last one. */
export function page(picture: Picture | undefined, notice: string | undefined, links: readonly Link[]): string {
  const anchors = links.map((command) => `<a href="command:${command}">${LINKS[command]}</a>`).join('');
  const message = notice === undefined ? '' : `<p role="status">${escaped(notice)}</p>`;
  const style = styleFor(picture);
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policyFor(style)}">
<style>${style}</style>
</head>
<body>${anchors ? `<nav>${anchors}</nav>` : ''}${message}${picture ? image(picture) : ''}</body>
</html>`;
}
