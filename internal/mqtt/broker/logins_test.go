package broker

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/swath/swath/internal/base/secret"
	"github.com/swath/swath/internal/mqtt/client"
)

// The limiter's tests run on synctest's clock, which advances only while everything waits.

var errWrong = errors.New("wrong password")

func right() error { return nil }
func wrong() error { return errWrong }

func loginFrom(address, user string) login {
	return login{from: sourceOf(&net.TCPAddr{IP: net.ParseIP(address)}), user: user}
}

func timed(l *loginLimiter, attempt login, check func() error) (time.Duration, error) {
	began := time.Now()
	err := l.try(attempt, check)
	return time.Since(began), err
}

func failOften(l *loginLimiter, attempt login) {
	for range 10 {
		_ = l.try(attempt, wrong)
	}
}

// guess keeps connections failing for a minute. It returns a function that waits for that, and counts the checks.
func guess(l *loginLimiter, attempt login, connections int) func() int {
	var group sync.WaitGroup
	var checks atomic.Int64
	end := time.Now().Add(time.Minute)
	for range connections {
		group.Go(func() {
			for time.Now().Before(end) {
				_ = l.try(attempt, func() error { checks.Add(1); return errWrong })
			}
		})
	}
	return func() int {
		group.Wait()
		return int(checks.Load())
	}
}

func TestTheDelayGrowsToItsBoundAndIsForgotten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, attempt := newLoginLimiter(nil), loginFrom("192.0.2.1", "ground")
		for range 2 {
			var got []int64
			for range 11 {
				took, _ := timed(l, attempt, wrong)
				got = append(got, took.Milliseconds())
			}
			if want := []int64{0, 0, 0, 0, 225, 350, 600, 1100, 2100, 2100, 2100}; !slices.Equal(got, want) {
				t.Errorf("the answers took %v ms, want %v", got, want)
			}
			time.Sleep(failureMemory + time.Second)
		}
	})
}

func TestTheDelayRevealsNothingAndOutlastsASuccess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, attempt := newLoginLimiter(nil), loginFrom("192.0.2.1", "ground")
		known := attempt
		known.knownTo = "ground"
		failOften(l, attempt)
		success, err := timed(l, attempt, right)
		if err != nil || success < longestDelay {
			t.Fatalf("the right password gave %v after %v", err, success)
		}
		_ = l.try(attempt, wrong)
		for _, attempt := range []login{attempt, known} {
			if failure, err := timed(l, attempt, wrong); failure != success || !errors.Is(err, errWrong) {
				t.Errorf("%+v gave %v after %v, and a success takes %v", attempt, err, failure, success)
			}
		}
	})
}

func TestParallelConnectionsGainNoGuesses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		attempt := loginFrom("192.0.2.1", "ground")
		for knownTo, most := range map[string]int{"": 39, "ground": 2 * 39} {
			attempt.knownTo = knownTo
			if checks := guess(newLoginLimiter(nil), attempt, 200)(); checks < 30 || checks > most {
				t.Errorf("known to %q: %d guesses in a minute", knownTo, checks)
			}
		}
	})
}

func TestAGuesserKeepsNoRealClientOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, guesser := newLoginLimiter(nil), loginFrom("192.0.2.1", "ground")
		returning := guesser
		returning.knownTo = "ground"
		ended := guess(l, guesser, 200)
		time.Sleep(20 * time.Second)
		for attempt, longest := range map[login]time.Duration{
			loginFrom("192.0.2.2", "ground"): 0,
			returning:                        0,
			loginFrom("192.0.2.1", "camera"): longestDelay,
		} {
			if took, err := timed(l, attempt, right); err != nil || took > longest {
				t.Errorf("%+v gave %v after %v", attempt, err, took)
			}
		}
		ended()
		if took, err := timed(l, guesser, right); err != nil || took > longestDelay+yield {
			t.Errorf("after the guessing, a new client of that account got %v after %v", err, took)
		}
	})
}

func TestTheLimiterIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		closed := make(chan struct{})
		l, guesser := newLoginLimiter(closed), loginFrom("192.0.2.1", "ground")
		failOften(l, guesser)
		address := netip.MustParseAddr("10.0.0.0")
		for i := range maxSources + 100 {
			address = address.Next()
			_ = l.try(loginFrom(address.String(), "ground"), wrong)
			if i == maxSources/2 || i == maxSources+99 {
				_ = l.try(guesser, wrong)
			}
		}
		if len(l.sources) != maxSources {
			t.Errorf("%d sources are remembered", len(l.sources))
		}
		var ended atomic.Int64
		for range maxWaiting + 10 {
			go func() {
				if errors.Is(l.try(guesser, wrong), errNoTurn) {
					ended.Add(1)
				}
			}()
		}
		if synctest.Wait(); ended.Load() != 10 {
			t.Errorf("%d logins were turned away at once", ended.Load())
		}
		close(closed)
		if synctest.Wait(); ended.Load() != maxWaiting+10 {
			t.Errorf("%d logins have ended with the broker", ended.Load())
		}
	})
}

func TestAnIPv6NetworkIsOneSource(t *testing.T) {
	for pair, same := range map[[2]string]bool{
		{"2001:db8::1", "2001:db8::ffff:2"}: true, {"2001:db8::1", "2001:db8:0:1::1"}: false,
		{"192.0.2.1", "::ffff:192.0.2.1"}: true, {"192.0.2.1", "192.0.2.2"}: false,
	} {
		if (loginFrom(pair[0], "") == loginFrom(pair[1], "")) != same {
			t.Errorf("%v as one source: want %t", pair, same)
		}
	}
}

func TestABrokerWithNoTurnsStillAdmitsTheDaemonAndKnownClients(t *testing.T) {
	password := secret.New("right")
	b, err := Start(Options{Listen: "127.0.0.1:0", Dir: t.TempDir(), Accounts: []Account{{Name: "ground", Role: RoleGround, Password: password}}})
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	b.Admit()
	dial := func(id, user string, password secret.Secret) error {
		conn, err := client.Dial(t.Context(), client.Options{URLs: []string{b.URL()}, ClientID: id, User: user, Password: password})
		if err == nil {
			conn.Close()
		}
		return err
	}
	if err := dial("station", "ground", password); err != nil {
		t.Fatal(err)
	}
	for _, user := range []string{"ground", "nobody", daemonUser, adminUser} {
		if err := dial("other", user, secret.New("wrong")); !errors.Is(err, client.ErrCredentials) {
			t.Fatalf("a wrong password for %s: %v", user, err)
		}
	}

	// The delay is stretched and the queue filled, so that nothing below depends on time.
	l, loopback := b.access.logins, source{from: loginFrom("127.0.0.1", "").from}
	l.mu.Lock()
	past := l.sources[loopback]
	l.sources[loopback] = failures{last: time.Now(), delay: time.Hour}
	l.waiting = maxWaiting
	l.mu.Unlock()
	if past.count != 4 || past.delay != firstDelay {
		t.Errorf("four failures left %+v", past)
	}
	for _, offered := range []secret.Secret{password, secret.New("wrong")} {
		if err := dial("other", "ground", offered); err == nil || errors.Is(err, client.ErrCredentials) {
			t.Errorf("a new client is to be told nothing, and to try again: %v", err)
		}
	}
	user, own := b.Account()
	if err := errors.Join(dial("plane", user, own), dial("station", "ground", password)); err != nil {
		t.Error(err)
	}
}
