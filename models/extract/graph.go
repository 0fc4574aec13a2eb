package extract

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/mat"
)

// A graph joins points that are near each other. Node ids are row numbers.
type graph struct {
	edges *simple.WeightedUndirectedGraph
}

// neighbourGraph joins each point to its nearest neighbours. It adds the edges
// of a minimum spanning tree (Prim's), so that separate clusters are joined too.
func neighbourGraph(points *mat.Dense, neighbours int) graph {
	count, _ := points.Dims()
	g := graph{simple.NewWeightedUndirectedGraph(0, math.Inf(1))}
	join := func(i int, to neighbour) {
		g.edges.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(i), T: simple.Node(to.index), W: math.Sqrt(to.squared)})
	}
	inTree, toTree := make([]bool, count), slices.Repeat([]neighbour{{squared: math.Inf(1)}}, count)
	for next := 0; next >= 0; {
		i, near := next, newNearest(neighbours)
		inTree[i], next = true, -1
		for j := range count {
			squared := squaredDistance(points.RawRowView(i), points.RawRowView(j))
			if j != i {
				near.offer(j, squared)
			}
			if inTree[j] {
				continue
			}
			if squared < toTree[j].squared {
				toTree[j] = neighbour{i, squared}
			}
			if next < 0 || toTree[j].squared < toTree[next].squared {
				next = j
			}
		}
		for _, to := range near {
			if to.index >= 0 {
				join(i, to)
			}
		}
		if next >= 0 {
			join(next, toTree[next])
		}
	}
	return g
}

// squaredDistances returns the squared length of the shortest path to each node.
func (g graph) squaredDistances(from int) []float64 {
	paths := path.DijkstraFrom(simple.Node(from), g.edges)
	distances := make([]float64, g.edges.Nodes().Len())
	for node := range distances {
		length := paths.WeightTo(int64(node))
		distances[node] = length * length
	}
	return distances
}

type neighbour struct {
	index   int // -1 for none yet
	squared float64
}

// nearest holds the closest neighbours offered so far, closest first.
type nearest []neighbour

func newNearest(size int) nearest { return slices.Repeat(nearest{{-1, math.Inf(1)}}, size) }

func (n nearest) offer(index int, squared float64) {
	for k := len(n) - 1; k >= 0 && squared < n[k].squared; k-- {
		if k+1 < len(n) {
			n[k+1] = n[k]
		}
		n[k] = neighbour{index, squared}
	}
}

func squaredDistance(a, b []float64) (sum float64) {
	for k, value := range a {
		difference := value - b[k]
		sum += difference * difference
	}
	return sum
}
