// What the evaluator writes down for the warnings. Taking notes emits nothing, so it cannot change a program.

import type { AnyNode, BinaryExpression, CallExpression, Function as FunctionNode } from "acorn";
import type { Operand, Statement } from "../../compiler/ir.js";
import type { FindingCode } from "../../support/findings.js";
import type { MissingMember } from "./members.js";
import type { Value } from "./values.js";

interface Place {
  /** An offset in the script, in the entrant's own code. */
  at: number;
}

export type Note = Place &
  (
    | { kind: "slip"; code: FindingCode; message: string }
    | ({ kind: "missing" } & MissingMember)
    /** A value that is taken as true or false, where a number is most likely a mistake. */
    | { kind: "answer"; role: "predict" | "train" | "scratch"; value: Value }
    | { kind: "binary"; node: BinaryExpression; left: Value; right: Value }
    | { kind: "test"; node: AnyNode; value: Value }
    /** A call that the entrant wrote, of one of their own functions or of the SDK's. */
    | { kind: "call"; node: CallExpression; callee: FunctionNode; own: boolean; args: Value[] }
    | {
        kind: "access";
        operation: string;
        declarations: number[];
        index: Operand;
        value?: Operand | undefined;
        statement?: Statement | undefined;
      }
  );

export type NoteOf<Kind extends Note["kind"]> = Extract<Note, { kind: Kind }>;
