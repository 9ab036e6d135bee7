export interface FieldHolder {
  fields: Int32Array
}

const registerClasses: Map<object, new () => FieldHolder> = /* @__PURE__ */ new Map()

/** An object with a property for each of the `indexes`, which leads to that one of its `fields`. */
export function createRegisters<Indexes extends object>(indexes: Indexes): Indexes & FieldHolder {
  if (!registerClasses.has(indexes)) {
    class Registers implements FieldHolder {
      declare fields: Int32Array
    }
    for (const [name, index] of Object.entries(indexes)) {
      Object.defineProperty(Registers.prototype, name, {
        get(this: Registers): number {
          return this.fields[index]
        },
        set(this: Registers, value: number): void {
          this.fields[index] = value
        },
      })
    }
    registerClasses.set(indexes, Registers)
  }
  return new (registerClasses.get(indexes)!)() as Indexes & FieldHolder
}
