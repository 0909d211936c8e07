import type { Batch } from "./batch.js";
import type { Draft } from "./draft.js";

/** What model.json holds for one caller. The classes named Outline write it, leaving out what is false or null. */
export interface Model {
  title: string;
  resources: Resource[];
  /** The way from the page to the application's root. */
  root: string;
  docs?: string;
  /** Set if gRPC is on another port than the page. */
  grpc?: { port: number; tls?: boolean };
}

export interface Resource {
  key: string;
  name: string;
  noun: string;
  title: string;
  discriminator?: string;
  etag?: string;
  isSoftDeleted?: boolean;
  /** Whether the caller may do more with one row than with another. */
  hasRules?: boolean;
  /** Whether it has text in which a filter looks for a bare word. */
  isSearched?: boolean;
  deleteTime?: string;
  queries: string[];
  /** Each after its base. */
  classes: [Class, ...Class[]];
  routes: Route[];
  dependents: Dependents[];
}

export interface Class {
  name: string;
  canCreate?: boolean;
  /** The classes that the caller can give a row of it. */
  becomes: string[];
  base?: string;
  /** Where its details are in the proto message. */
  path: string;
  /** Its inherited fields and then its own. */
  fields: Field[];
}

export type Kind =
  | "List"
  | "Get"
  | "Create"
  | "Update"
  | "Reclassify"
  | "Delete"
  | "Undelete"
  | "Aggregate"
  | "BatchUpdate"
  | "BatchDelete"
  | "Watch"
  | "Revisions";

export interface Route {
  kind: Kind;
  rpc: string;
  verb: string;
  template: string;
  /** The scalar fields of its request. */
  takes: string[];
  /** The field of its request that holds the row, or the rows. */
  holder?: string;
  /** The field of its answer that holds the rows, or the groups. */
  page?: string;
  bodyIsRequest?: boolean;
}

/** The rows of another resource that belong to a row of this one. */
export interface Dependents {
  resource: string;
  /** What the address of their list calls this row, and their list's request too if it has that. */
  parameter: string;
  /** The field of this row whose value they hold. */
  by: string;
  /** The class that this row must be of. */
  class?: string;
  /** Their field that holds it, alone or among other links. */
  field?: string;
  /** The field of this row that nests them. */
  nested?: string;
}

export interface Field {
  name: string;
  path: string;
  owner: string;
  type:
    | ("string" | "integer" | "number" | "decimal" | "boolean" | "enum" | "byte")
    | ("date" | "date-time" | "time" | "duration")
    | ("object" | "resource");
  description?: string;
  isList?: boolean;
  isMap?: boolean;
  isFlags?: boolean;
  isWritable?: boolean;
  /** Only a create can give it. */
  isFixed?: boolean;
  isRequired?: boolean;
  /** If not, a null would set its initial value. */
  isNullable?: boolean;
  /** For a value object, whether its parts can be. */
  isSortable?: boolean;
  /** Whether a total can name it, and a filter its values. For a value object, whether that may hold of its parts. */
  isGroupable?: boolean;
  /** Whether lists and nested rows leave it out, as they do bytes. */
  isLeftOut?: boolean;
  /** Whether gRPC can tell its zero from its being unset. */
  hasPresence?: boolean;
  /** Its value in a row whose JSON lacks it. */
  zero?: Value;
  /** Whether another class has a field of this name and another type, so that the two cannot be sorted together. */
  differsByClass?: boolean;
  isFullOnly?: boolean;
  maxLength?: number;
  /** Each flat name of an enum, with its name in the proto. */
  choices?: Record<string, string>;
  parts?: Field[];
  /** The resource that it nests or refers to. */
  target?: string;
  targetField?: string;
  /** The field that nests what it refers to. */
  nested?: string;
  /** The field that is set when there is more than was sent. */
  token?: string;
}

export type Value = string | number | boolean | null | Value[] | Row;

export interface Row {
  [name: string]: Value | undefined;
}

/** One call, as both protocols would make it. */
export interface Call {
  resource: Resource;
  route: Route;
  parameters: Row;
  row?: Row;
  /** The class of that row. */
  type?: Class;
  /** The rows of a batch. */
  items?: { row: Row; type: Class }[];
}

/** What a view gives the page. */
export interface View {
  title: string;
  content: unknown[];
  typing?: Typing;
  live?: Live;
}

/** How a view stays level with what others write. */
export interface Live {
  /** Of the rows that it is about. */
  watch: Call;
  /** Says whether the watch is connected. */
  sign: HTMLElement;
  /** Reads again. False if it must be tried again, as when that would disturb the user. */
  refresh: () => Promise<boolean>;
}

/** What is typed in a form. */
export interface Typing {
  draft: Draft | Batch;
  /** Whether some of it is not saved. */
  isDirty: () => boolean;
  drop: () => void;
  /** Lets the user bring back what was typed in the same form under another key. */
  offer: (earlier: Typing) => void;
}

/** A field, or a part of one, to which the user and someone else have given different values. */
export interface Clash {
  path: string[];
  field: Field;
  mine?: Value;
  theirs?: Value;
}

/** An item of effects.json: the rows that a delete would change by one relation. */
export interface Effect {
  resource?: string;
  /** The two halves of a sentence. */
  rows: string;
  outcome: string;
  needsForce?: boolean;
  isBlocking?: boolean;
  countsDeleted?: boolean;
  /** Each field of a list's request that would select them, with its value. */
  ways: [string, string][];
}

/** An input, or a group of them. */
export interface Editor {
  element: HTMLElement;
  /** Undefined if it is empty. What the user did not touch comes back as it was given. */
  read: () => Value | undefined;
}
