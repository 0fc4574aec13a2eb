package textfile

import "regexp"

// A spreadsheet set to another separator starts a cell inside a text too.
var formulaStart = regexp.MustCompile(`(^|[;\t\r\n])([ "]*[-=+@'])`)

// GuardFormula puts an apostrophe before whatever in a CSV cell a spreadsheet would run as a formula.
func GuardFormula(text string) string { return formulaStart.ReplaceAllString(text, "$1'$2") }
