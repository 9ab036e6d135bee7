/** Keeps a character whole whose two UTF-16 halves come in two strings, each of which is encoded on its own. */
export class SurrogateJoiner {
  private half: string = ''

  /** What can be encoded now: the half held so far, and `text` without a first half at its end. */
  join(text: string): string {
    const joined = this.release() + text
    const endsInFirstHalf = (joined.charCodeAt(joined.length - 1) & 0xfc00) === 0xd800
    if (!endsInFirstHalf) return joined
    this.half = joined.slice(-1)
    return joined.slice(0, -1)
  }

  /** Gives up the half that is held, or ''. Call it when bytes or the end follow, as no second half can come then. */
  release(): string {
    const { half } = this
    this.half = ''
    return half
  }
}
