import { escapeMarkdown } from "../../support/escape.js";

export const bulletList = (items: string[]): string => items.map((item) => `- ${item}`).join("\n");

export const nameList = (items: string[]): string => items.map(escapeMarkdown).join(", ");
