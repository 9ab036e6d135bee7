import type { LzmaSettings } from '../settings.js'
import type { FinderPlan } from './finder-plan.js'
import { planHashedFinder } from './hashed-plan.js'
import { planLadder } from './ladder-plan.js'

export function planFinder(settings: LzmaSettings): FinderPlan {
  return settings.mf === 'ladder' ? planLadder(settings) : planHashedFinder(settings)
}
