import type { Memory } from '../../memory/memory.js'
import type { InputWindow } from '../encoder/input-window.js'
import { isTreeFinder, type LzmaSettings } from '../settings.js'
import { HashedFinder, hashedFinderSize, type HashedShape } from './hashed-finder.js'
import { Ladder, ladderSize } from './ladder.js'
import { rungShapes } from './ladder-shapes.js'
import type { MatchFinder } from './match-finder.js'

export function createFinder(settings: LzmaSettings, window: InputWindow, memory: Memory): MatchFinder {
  if (settings.mf === 'ladder')
    return new Ladder(window, rungShapes(settings.dictSize, settings.depth), memory)
  return new HashedFinder(window, hashedShape(settings), memory)
}

/** The bytes that a finder comes to once the input has filled the dictionary. */
export function finderSize(settings: LzmaSettings): number {
  if (settings.mf === 'ladder') return ladderSize(rungShapes(settings.dictSize, settings.depth))
  return hashedFinderSize(settings.dictSize, hashedShape(settings))
}

function hashedShape(settings: LzmaSettings): HashedShape {
  const isTree = isTreeFinder(settings.mf)
  const hashLength = Number(settings.mf[2])
  const niceLen = Math.max(settings.niceLen, hashLength)
  // The depths that xz documents for 0.
  const depth = settings.depth || (isTree ? 16 + (niceLen >> 1) : 4 + (niceLen >> 2))
  return { hashLength, isTree, niceLen, depth }
}
