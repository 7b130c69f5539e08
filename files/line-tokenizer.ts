/** Walks a text line by line, without splitting all of it at once. Blank lines and `#` comments are passed over. */
export class LineTokenizer {
  private offset = 0;

  /** `line` is the number of lines that come before the text in its file. */
  constructor(
    private readonly text: string,
    private readonly path: string,
    private line = 0,
  ) {}

  /** The file and the line that was read last. */
  get where(): string {
    return `${this.path}: line ${this.line}`;
  }

  get atEnd(): boolean {
    return this.offset >= this.text.length;
  }

  /** Whether the line that was read last ends the text with no line break, as in a file that was cut. */
  get unterminated(): boolean {
    return this.offset > this.text.length;
  }

  /** The words of the next line, or undefined at the end. */
  next(): string[] | undefined {
    while (this.offset < this.text.length) {
      const found = this.text.indexOf('\n', this.offset);
      const end = found < 0 ? this.text.length : found;
      const line = this.text.slice(this.offset, end);
      this.offset = end + 1;
      this.line++;
      const comment = line.indexOf('#');
      const content = (comment < 0 ? line : line.slice(0, comment)).trim();
      if (content !== '') return content.split(/\s+/);
    }
    return undefined;
  }
}
