// Command live measures whether swath run keeps up with a camera.
//
// It starts the daemon, and Mosquitto if asked, on the loopback address, and
// publishes simulated lines at a fixed rate. The daemon's library is bent, so
// that a refit is needed. Once one is accepted, later ones find little to do;
// -refuse gives the worst case. The exit code is 1 if the rate was not held.
//
//	go build -o swath ./cmd/swath
//	go run ./bench/live -swath ./swath -rate 100 -duration 5m
//	go run ./bench/live -swath ./swath -broker mosquitto -duration 30s -search
//
// With -peer it then measures a second program on the same flight, and prints
// the ratio of their processor times.
//
//	go run ./bench/live -swath ./swath -peer ./swath-before -refits=false
//
// With -soak it flies many short flights of a light camera with retention on,
// and the exit code is 1 if memory, goroutines, open files or disk use keep growing.
//
//	go run ./bench/live -swath ./swath -soak -duration 15m
//
// Arguments after -- are passed to swath run.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/swath/swath/internal/lab/simulate"
)

// A bench is what all trials share.
type bench struct {
	program   string
	peer      string
	refits    bool
	arguments []string
	mosquitto bool
	refuse    bool
	soaking   bool
	dir       string
	duration  time.Duration
	scene     *scene
}

func main() {
	b, options := &bench{}, simulate.Defaults()
	flag.StringVar(&b.program, "swath", "swath", "the `program` to measure")
	flag.StringVar(&b.peer, "peer", "", "another `program` to measure in the same way")
	flag.BoolVar(&b.refits, "refits", true, "let the daemon refit its endmembers")
	flag.StringVar(&b.dir, "dir", "", "a `folder` on the disk to use (default the temporary one)")
	flag.DurationVar(&b.duration, "duration", 20*time.Second, "the length of a trial")
	flag.IntVar(&options.Samples, "samples", 600, "pixels in a line")
	flag.IntVar(&options.Bands, "bands", 425, "bands in a line")
	flag.IntVar(&options.Endmembers, "endmembers", options.Endmembers, "materials in the scene")
	flag.BoolVar(&b.refuse, "refuse", false, "have the gate refuse all new spectra, so that every refit is a whole fit")
	broker := flag.String("broker", "embedded", "embedded or mosquitto")
	rate := flag.Float64("rate", 100, "lines a second")
	searching := flag.Bool("search", false, "find the highest rate held, starting from -rate")
	flag.BoolVar(&b.soaking, "soak", false, "look for growth over many flights (default 100 samples, 48 bands, 25 lines a second)")
	flag.Parse()
	if b.soaking {
		options.Samples, options.Bands, *rate = 100, 48, 25
		flag.Parse() // what was given wins
	}
	b.arguments, b.mosquitto = flag.Args(), *broker == "mosquitto"
	unknownBroker := !b.mosquitto && *broker != "embedded"
	conflict := b.soaking && (b.mosquitto || b.refuse || !b.refits || *searching) || b.peer != "" && (b.soaking || *searching)
	if unknownBroker || conflict || !(*rate >= 1) || b.duration < time.Second {
		flag.Usage()
		os.Exit(2)
	}
	if err := b.run(options, *rate, *searching); err != nil {
		fmt.Fprintln(os.Stderr, "live:", err)
		os.Exit(1)
	}
}

func (b *bench) run(options simulate.Options, rate float64, searching bool) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if b.scene, err = newScene(options); err != nil {
		return err
	}
	if b.soaking {
		return b.soak(ctx, rate)
	}
	measure := func(program string, rate float64) (*result, error) {
		r, err := b.trial(ctx, program, rate)
		if err == nil {
			fmt.Printf("%s: %d x %d at %g lines/s for %v\n%v\n", program, options.Samples, options.Bands, rate, b.duration, r)
		}
		return r, err
	}
	if searching {
		rate, err = search(rate, func(rate float64) (bool, error) {
			r, err := measure(b.program, rate)
			return err == nil && r.held(), err
		})
		if err == nil {
			fmt.Printf("highest rate held: %g lines/s\n", rate)
		}
		return err
	}
	own, err := measure(b.program, rate)
	if err != nil {
		return err
	}
	if b.peer != "" {
		peer, err := measure(b.peer, rate)
		if err != nil {
			return err
		}
		fmt.Printf("ratio to the peer: %.2f of its processor time a line (%.2f after the first model), and %.2f of its wait for the first model\n",
			own.timePerLine()/peer.timePerLine(), own.steadyTimePerLine()/peer.steadyTimePerLine(), own.wait.Seconds()/peer.wait.Seconds())
	}
	if !own.held() {
		return errors.New("the rate was not held")
	}
	return nil
}

// search returns the highest whole rate that held, to within 5%, or 0 if none did.
func search(rate float64, holds func(rate float64) (bool, error)) (float64, error) {
	low, high := 0.0, math.Inf(1)
	for high-low > max(1, 0.05*low) {
		held, err := holds(rate)
		if err != nil {
			return 0, err
		}
		if held {
			low = rate
		} else {
			high = rate
		}
		rate = math.Round(min(2*rate, (low+high)/2))
	}
	return low, nil
}
