// Package online turns scan lines into results: each pixel's material
// fractions, and whether its materials mix nonlinearly.
//
// A [Model] is everything besides the line that a result depends on. [New]
// builds the tables for one, after which a [Processor] spreads lines over any
// number of cores. Pixels never influence each other, so results are the same
// bit for bit however the lines are grouped or shared out.
package online
