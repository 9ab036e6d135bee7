import { Table } from '../constants.js'
import type { Model } from '../model.js'
import { bitPrice } from './bit-prices.js'
import { literalSurprises, literalTree } from './literal-tree.js'

/** The price of the byte at `position` as a literal, for a state and last distance that need not be the model's. */
export function literalPrice(
  model: Model,
  view: DataView,
  state: number,
  position: number,
  rep0: number,
): number {
  const table = model.literalTable(position, view.getUint8(position - 1))
  const byte = view.getUint8(position)
  const predicted = view.getUint8(position - rep0 - 1)
  const surprises = literalSurprises(byte, predicted, state)
  let sum = bitPrice(Table.IsLiteral + (state << 4) + (position & model.positionMask), 0)
  for (let place = 0; place < 8; place++) {
    const index = table + literalTree(surprises, predicted, place) + ((byte | 0x100) >> (place + 1))
    sum += bitPrice(index, (byte >> place) & 1)
  }
  return sum
}
