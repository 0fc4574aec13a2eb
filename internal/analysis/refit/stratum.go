package refit

// purityTiers are the largest abundances at which a pixel changes stratum. From
// pureTier on the second material no longer counts, and a stratum gets pureRoom
// times the room, because such pixels say most about a spectrum.
var purityTiers = [...]float32{0.5, 0.7, 0.85, 0.95}

const pureTier, pureRoom = 3, 4

// stratumOf packs the main material, the second one and the tier.
func stratumOf(abundances []float32) uint32 {
	first, second := 0, -1
	for i := 1; i < len(abundances); i++ {
		if abundances[i] > abundances[first] {
			first, second = i, first
		} else if second < 0 || abundances[i] > abundances[second] {
			second = i
		}
	}
	tier := 0
	for _, limit := range &purityTiers {
		if limit < abundances[first] {
			tier++
		}
	}
	if tier >= pureTier || second < 0 {
		second = first
	}
	return uint32(first)<<18 | uint32(second)<<4 | uint32(tier)
}

// relativeSize is the group's size, with extra pixels, for the room that it is due.
func (g *group) relativeSize(extra int) int {
	if g.kind&15 >= pureTier {
		return len(g.entries) + extra
	}
	return (len(g.entries) + extra) * pureRoom
}
