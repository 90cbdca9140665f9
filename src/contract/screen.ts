/** The type of one value that an analytics event carries. */
export type EventParam = 'string' | 'number' | 'integer' | 'boolean'

/** An analytics event: its name, or its name and what it carries. */
export type EventDefinition =
  | string
  | {
      readonly name: string
      /** Defaults to `screen_view`, `navigation`, `action` or `interaction`, by its position. */
      readonly type?: string
      readonly params?: Readonly<Record<string, EventParam>>
    }

/** The name of a route in the contract, such as `pages.home`, and the event of going there. */
export type ScreenTarget = string | { readonly to: string; readonly event?: EventDefinition }

/** What a user can do on a view. Everything is plain data, so it travels through OpenAPI. */
export interface Screen {
  /** Its number in a design document, such as `SCR-001`. */
  readonly id?: string
  /** A constant's name for generated code, such as `HOME`. */
  readonly constant?: string
  /** A component's name for generated code, such as `HomePage`. */
  readonly name?: string
  /** Whether it offers a way back to the last screen. */
  readonly back?: boolean
  /** Sent when it is shown. Its values are the path parameters and data fields of the same names. */
  readonly event?: EventDefinition
  /** The views that it leads to. */
  readonly links?: Readonly<Record<string, ScreenTarget>>
  /** The routes that it calls. */
  readonly actions?: Readonly<Record<string, ScreenTarget>>
  /** What happens within the page, with no request. */
  readonly interactions?: Readonly<
    Record<string, { readonly description?: string; readonly event?: EventDefinition }>
  >
}
