/** Numbers as spreadsheets and numerical libraries save them. */

const SCIENTIFIC = /^(\d)(?:[.,](\d+))?e\+(\d\d)$/i;
/** One group of three digits after a point could be thousands or a fraction, so it is neither here. */
const GROUPED = /^\d{1,3}((,\d{3})+(\.0+)?|(\.\d{3}){2,}(,0+)?|((?:[ '\xa0]|\xc2\xa0|\xe2\x80\xaf)\d{3})+)$/;
const WITH_ZERO_FRACTION = /^(?![1-9]\d{0,2}[.,]000$)(\d+)[.,]0+$/;
/** The ways to keep a spreadsheet from rewriting a cell. */
const MARKED_AS_TEXT = /^(?:'|="{1,2})(\w+)$/;

/** The number in plain digits. Any other field is returned as it is, and so is a number that has lost digits. */
export function plainNumber(field: string): string {
  if (!/^[\d'=].*\W|^'/.test(field)) return field;
  const [, first, fraction = "", power] = SCIENTIFIC.exec(field) ?? [];
  if (first !== undefined) {
    const places = Number(power);
    const isWhole = fraction.length >= places && /^0*$/.test(fraction.slice(places));
    return isWhole ? first + fraction.slice(0, places) : field;
  }
  if (/^[01][.,]0+$/.test(field)) return field[0];
  const digits = (WITH_ZERO_FRACTION.exec(field) ?? MARKED_AS_TEXT.exec(field))?.[1];
  if (digits !== undefined) return digits;
  return GROUPED.test(field) ? field.replace(/(?<=,\d{3})\.0+$|(?<=\.\d{3}),0+$|\D/g, "") : field;
}

/** A spreadsheet takes the address 401e10 for a power of ten, and rounds long decimal ones. */
export const isScientific = (field: string): boolean => SCIENTIFIC.test(field);
