// What the kernels promise each other. This file is bundled with their sources when those run as written, and
// puts each check around the function that it names. The kernels that ship know nothing of it.
import {
  Distance,
  Length,
  Probability,
  Range,
  State,
  SymbolSize,
  Table,
  SymbolOutcome,
} from '../../lib/lzma/constants.js'
import { window } from '../../lib/kernels/window.source.js'
import * as symbols from '../../lib/lzma/decoder/decode-symbols.source.js'
import { registers as decoder } from '../../lib/lzma/decoder/registers.source.js'
import * as trial from '../../lib/lzma/decoder/try-symbol.source.js'
import * as spans from '../../lib/lzma/encoder/encode-spans.source.js'
import * as far from '../../lib/lzma/encoder/far-distance.source.js'
import { Span } from '../../lib/lzma/encoder/limits.js'
import * as fast from '../../lib/lzma/encoder/parse-fast.source.js'
import { arrivals, Graph } from '../../lib/lzma/encoder/parse-graph.source.js'
import * as optimal from '../../lib/lzma/encoder/parse-optimally.source.js'
import * as pattern from '../../lib/lzma/encoder/parse-pattern.source.js'
import { queue } from '../../lib/lzma/encoder/range-encoder.source.js'
import { registers as encoder } from '../../lib/lzma/encoder/registers.source.js'
import * as patternSearch from '../../lib/lzma/encoder/pattern-search.source.js'
import * as rehearsal from '../../lib/lzma/encoder/rehearsal.source.js'
import * as writer from '../../lib/lzma/encoder/symbol-writer.source.js'
import * as drift from '../../lib/lzma/finders/drift.source.js'
import * as finder from '../../lib/lzma/finders/find-matches.source.js'
import { matchDistances, matchLengths } from '../../lib/lzma/finders/matches.source.js'
import { cells } from '../../lib/lzma/finders/rung.source.js'
import { model, probabilities } from '../../lib/lzma/model.source.js'

/** How often each watched function has run, in all arenas. */
declare const watchedCalls: Record<string, number>

/** `check` gets a function that makes the call, and then the arguments. */
function watch(module, name: string, check: (call: () => number, ...args: number[]) => void) {
  const kernel = module[name]
  watchedCalls[name] ??= 0
  module.replaceKernel(name, (...args: number[]) => {
    let result
    watchedCalls[name]++
    check(() => (result = kernel(...args)), ...args)
    return result
  })
}

function holds(isTrue: boolean, invariant: string) {
  if (!isTrue) throw new Error(`A kernel breaks the rule that ${invariant}`)
}

const isBetween = (value: number, least: number, most: number) => value >= least && value <= most

const windowBytes = Buffer.from(window.buffer)

function checkMatch(position: number, length: number, distance: number) {
  holds(isBetween(distance, 0, Math.min(position, encoder.dictSize) - 1), 'a match starts in the dictionary')
  holds(position + length <= encoder.end, 'a match ends in the input')
  const source = position - distance - 1
  holds(
    windowBytes.compare(windowBytes, source, source + length, position, position + length) === 0,
    'a match repeats the bytes at its distance',
  )
}

/** Those of the first literal table and before it, which every `lc` and `lp` has. */
const commonProbabilities = () => probabilities.subarray(0, Table.Literal + Table.LiteralSize)

function checkModel() {
  holds(isBetween(model.state, 0, State.MatchThenRep), 'there are twelve states')
  const least = (1 << Probability.MoveBits) - 1
  for (const probability of commonProbabilities()) {
    holds(isBetween(probability, least, Probability.One - least), 'no bit becomes certain')
  }
}

let lastSearched = -1
watch(finder, 'findMatches', (call, position, limit) => {
  holds(encoder.origin + position > lastSearched, 'the positions of searches rise')
  lastSearched = encoder.origin + position
  const count = call()
  for (let i = 0; i < count; i++) {
    const least = i === 0 ? Length.Min : matchLengths[i - 1] + 1
    holds(isBetween(matchLengths[i], least, limit), 'each match is longer than the last, up to the limit')
    checkMatch(position, matchLengths[i], matchDistances[i])
  }
})

watch(writer, 'writeMatchAs', (call, length, distance, isNew) => {
  const least = distance === model.rep0 && isNew === 0 ? 1 : Length.Min
  holds(isBetween(length, least, Length.Max), 'a match has a valid length')
  if (distance !== Distance.EndMarker) checkMatch(encoder.position, length, distance)
  call()
})

function checkParser(call: () => void, horizon: number) {
  const start = encoder.position
  call()
  holds(
    isBetween(encoder.position - start, 1, horizon + Span.MaxOvershoot),
    'a span is not empty, and ends soon after its horizon',
  )
}

watch(pattern, 'parsePattern', checkParser)
watch(fast, 'parseFast', checkParser)
for (const [name, laneCount] of [
  ['parseOptimally', 1],
  ['parseThoroughly', Graph.MaxLanes],
] as const) {
  watch(optimal, name, (call, horizon) => {
    checkParser(call, horizon)
    for (let lane = 0; lane < laneCount * Graph.NodeCount; lane += Graph.NodeCount) {
      holds(
        arrivals.subarray(lane, lane + Span.MaxLength).every((arrival) => arrival === Graph.Unreached),
        'the graph, which all encoders share, is left empty',
      )
    }
  })
}

function checkRehearsal(call: () => void) {
  const stateNow = () =>
    [encoder.position, queue.length, Object.values(model), Object.values(writer.written)].join()
  const before = stateNow()
  call()
  holds(stateNow() === before, 'a rehearsal leaves no trace')
}

watch(rehearsal, 'rehearse', checkRehearsal)
watch(patternSearch, 'refitPattern', checkRehearsal)

watch(far, 'findFarDistance', (call) => {
  const distance = call()
  if (distance !== -1) checkMatch(encoder.position, 0, distance)
})

watch(drift, 'followDrift', (call, start, length, column) => {
  const before = cells.slice(column, column + length)
  call()
  for (const [row, distance] of cells.subarray(column, column + length).entries()) {
    if (distance !== before[row]) checkMatch(start + row, Length.Min, distance)
  }
})

watch(spans, 'encodeSpans', (call, _softLimit, hardLimit) => {
  call()
  holds(encoder.position <= encoder.end, 'only input is coded')
  holds(encoder.outputLength <= hardLimit, 'the output stays within the hard limit')
  holds(queue.length === 0, 'no decision is left in scratch memory')
  holds((encoder.range & Range.TopByte) !== 0, 'the range is normalised')
  checkModel()
})

watch(symbols, 'decodeSymbols', (call, inLimit) => {
  const lastStart = Math.max(decoder.inPos, inLimit)
  holds(decoder.pendingLength === 0, 'a pending match is copied before the next symbol')
  call()
  holds(decoder.inPos <= lastStart + SymbolSize.Max, 'no symbol reads more than the most')
  holds(decoder.position <= decoder.limit, 'the output stays within the run')
  holds(isBetween(decoder.pendingLength, 0, Length.Max), 'a pending match has a valid length')
})

watch(trial, 'trySymbol', (call) => {
  const stateNow = () => [
    decoder.range,
    decoder.code,
    decoder.inPos,
    decoder.position,
    ...Object.values(model),
  ]
  const [state, before] = [stateNow().join(), commonProbabilities().slice()]
  if (call() === SymbolOutcome.Decoded) return checkModel()
  holds(
    stateNow().join() === state && before.every((probability, at) => probability === probabilities[at]),
    'a symbol that fails its trial leaves no trace',
  )
})
