package broker

import (
	"errors"
	"hash/maphash"
	"net"
	"net/netip"
	"sync"
	"time"
)

const (
	// freeFailures are followed by no delay, so that a mistyped password costs nothing.
	freeFailures = 3

	// The delay doubles with each further failure. The longest is below the five seconds between
	// a misconfigured daemon's retries, which therefore keep nobody else at its address out.
	firstDelay   = 125 * time.Millisecond
	longestDelay = 2 * time.Second

	// yield is how much longer the user name that failed last waits, so that any other has the next turn.
	yield = 100 * time.Millisecond

	// turnTimeout and admitTimeout together are below the connect timeout of Swath's own client.
	turnTimeout = 4 * time.Second

	// failureMemory is the time without a failure after which a source starts afresh.
	failureMemory = 5 * time.Minute

	// These bound the limiter's memory.
	maxSources = 4096
	maxWaiting = 256
)

var errNoTurn = errors.New("too many failed logins from its address; its password was not checked")

// A login is an attempt to get in.
type login struct {
	from netip.Prefix
	user string

	// knownTo is the account, if the client has its certificate or a client id that it has used before.
	knownTo string
}

// sourceOf returns what counts as one source: an IPv4 address, or the /64 within which an IPv6 host picks its own.
func sourceOf(remote net.Addr) netip.Prefix {
	tcp, _ := remote.(*net.TCPAddr)
	address := tcp.AddrPort().Addr().Unmap()
	source, _ := address.Prefix(min(address.BitLen(), 64)) // the length is always valid
	return source
}

// A source is what failures are counted against. Each account's known clients at an address are one of their own.
type source struct {
	from    netip.Prefix
	knownTo string
}

// failures are the recent ones of a source.
type failures struct {
	count    int
	last     time.Time
	lastUser uint64 // a hash, since the name may be long, or a misplaced password
	delay    time.Duration
}

// A loginLimiter slows down password guessing. After a failure it checks no password from that
// source until a delay has passed, however many connections wait. The delay comes before the check,
// so it is the same for a right password as for a wrong one, and hanging up early gains nothing.
// A success clears no failures, or one account's holder could guess at another's freely.
type loginLimiter struct {
	closed <-chan struct{}
	seed   maphash.Seed

	mu      sync.Mutex // guards what follows, and is held over a check
	sources map[source]failures
	waiting int
}

func newLoginLimiter(closed <-chan struct{}) *loginLimiter {
	return &loginLimiter{closed: closed, seed: maphash.MakeSeed(), sources: map[source]failures{}}
}

// try runs check in the login's turn, and returns its error or errNoTurn.
//
// A known client is first checked against its own count, so that a guesser at its address does not
// hold it up. If that fails it waits like any other, so the answer does not show which ids are known.
func (l *loginLimiter) try(attempt login, check func() error) error {
	user := maphash.String(l.seed, attempt.user)
	l.mu.Lock()
	defer l.mu.Unlock()
	known := source{attempt.from, attempt.knownTo}
	if attempt.knownTo != "" && l.untilTurn(known, user) <= 0 && l.record(known, user, check()) == nil {
		return nil
	}
	address := source{from: attempt.from}
	deadline := time.Now().Add(turnTimeout)
	for {
		wait := l.untilTurn(address, user)
		if wait <= 0 {
			return l.record(address, user, check())
		}
		left := time.Until(deadline)
		if left <= 0 || !l.sleep(min(wait, left)) {
			return errNoTurn
		}
	}
}

func (l *loginLimiter) untilTurn(from source, user uint64) time.Duration {
	past := l.sources[from]
	if past.delay == 0 {
		return 0
	}
	if user == past.lastUser {
		past.delay += yield
	}
	return past.delay - time.Since(past.last)
}

// sleep gives up the lock meanwhile. It reports false if too many wait already, or the broker closes.
func (l *loginLimiter) sleep(duration time.Duration) bool {
	if l.waiting == maxWaiting {
		return false
	}
	l.waiting++
	l.mu.Unlock()
	defer func() {
		l.mu.Lock()
		l.waiting--
	}()
	select {
	case <-time.After(duration):
		return true
	case <-l.closed:
		return false
	}
}

// record counts a check's error, if there is one, and returns it.
func (l *loginLimiter) record(from source, user uint64, err error) error {
	if err == nil {
		return nil
	}
	past, listed := l.sources[from]
	if !listed && len(l.sources) == maxSources {
		l.forgetOldest()
	}
	if time.Since(past.last) > failureMemory {
		past = failures{}
	}
	past.count++
	past.last = time.Now()
	past.lastUser = user
	if past.count > freeFailures {
		past.delay = min(max(2*past.delay, firstDelay), longestDelay)
	}
	l.sources[from] = past
	return err
}

func (l *loginLimiter) forgetOldest() {
	var oldest source
	var since time.Time
	for from, past := range l.sources {
		if since.IsZero() || past.last.Before(since) {
			oldest = from
			since = past.last
		}
	}
	delete(l.sources, oldest)
}
