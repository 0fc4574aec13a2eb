package anomaly

import "github.com/swath/swath/internal/pixel/lanes"

const (
	// meanAllowance is added to a pixel's squared distance from the background's
	// mean, which stands in where no point of a ring is nearer or known.
	meanAllowance = 2

	// leastSquare is added to each squared distance: differences below it are no evidence.
	leastSquare = 0.03

	// flightWeight is that of the distance from the whole background, beside 1 for each small ring.
	flightWeight = 0.4

	// Clutter is the mean score of the ground behind a pixel. It spans so many
	// samples to each side, forgets at a rate, and lags so many lines, which keeps
	// a small object out of its own clutter. A share of it is taken off the score.
	clutterReach, clutterRate, clutterLag, clutterShare = 12, 1.0 / 6, 3, 0.55

	// A large object must fill a like window, with no lag. Ordinary fields and roofs
	// come close, so below largeLevel its term falls away largeSlope times as fast.
	extentReach, extentRate, largeLevel, largeSlope = 3, 1.0 / 4, 3, 3

	// largeBonus makes up for taking the lesser of a large object's two distances, where a small one has their mean.
	largeBonus = 0.5

	// neighbourShare is the weight of the highest score among the pixels that touch a pixel.
	neighbourShare = 0.23
)

// The constants, in every lane.
var (
	zeros, nans = lanes.Constant(0), lanes.Constant(float64(nan))

	allowances, leastSquares = lanes.Constant(meanAllowance), lanes.Constant(leastSquare)
	mostSquares              = lanes.Constant(1e12) // the product of three stays finite
	perComponent             = lanes.Constant(1.0 / components)
	flightWeights, perWeight = lanes.Constant(flightWeight), lanes.Constant(1 / (3 + flightWeight))

	clutterShares, largeBonuses = lanes.Constant(clutterShare), lanes.Constant(largeBonus)
	largeLevels, largeSlopes    = lanes.Constant(largeLevel), lanes.Constant(largeSlope)

	neighbourShares = lanes.Constant(neighbourShare)
	lowestScores    = lanes.Constant(-2) // what stands in for a neighbour that scores less, or is absent
)
