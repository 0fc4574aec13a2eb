package broker

import (
	"crypto/tls"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/swath/swath/internal/base/secret"
	"github.com/swath/swath/internal/mqtt/topic"
)

// The roles of an Account.
const (
	RoleCamera = "camera"
	RoleGround = "ground"
)

// An Account lets a client in. The client must show each proof that is set.
type Account struct {
	Name    string
	Role    string
	Sensors []string // all if empty
	Alerts  bool     // a camera may read its sensors' alerts

	Password    secret.Secret
	Certificate string // the common name or a DNS name of a client certificate
}

// claimedAccount finds a client's account by its user name or, without one, by its certificate. It may be nil.
func claimedAccount(accounts []Account, client server.ClientAuthentication) *Account {
	user := client.GetOpts().Username
	at := slices.IndexFunc(accounts, func(a Account) bool { return a.Name == user || user == "" && a.certifies(client) })
	if at < 0 {
		return nil
	}
	return &accounts[at]
}

// certifies reports whether a client has shown the account's certificate.
func (a *Account) certifies(client server.ClientAuthentication) bool {
	return a.Certificate != "" && slices.Contains(certifiedNames(client.GetTLSConnectionState()), a.Certificate)
}

// identify returns the account that a client claims, if it has shown every proof.
// Its errors repeat nothing that an unknown client sent, which could be a misplaced password.
func identify(accounts []Account, client server.ClientAuthentication) (*Account, error) {
	switch account := claimedAccount(accounts, client); {
	case account == nil:
		return nil, errors.New("no account has its user name or certificate")
	case account.Certificate != "" && !account.certifies(client):
		return nil, fmt.Errorf("wrong certificate for account %s", account.Name)
	case (account.Password.IsSet() || account.Certificate == "") && !account.Password.Matches(client.GetOpts().Password):
		return nil, fmt.Errorf("wrong password for account %s", account.Name)
	default:
		return account, nil
	}
}

func certifiedNames(state *tls.ConnectionState) []string {
	if state == nil || len(state.VerifiedChains) == 0 {
		return nil
	}
	leaf := state.VerifiedChains[0][0]
	return append([]string{leaf.Subject.CommonName}, leaf.DNSNames...)
}

// permissions apply to wills and retained messages too.
func (a *Account) permissions() *server.Permissions {
	// NATS reads an empty list of allowed subjects as all of them.
	nothing := &server.SubjectPermission{Deny: []string{">"}}
	switch a.Role {
	case RoleCamera:
		if a.Alerts {
			return &server.Permissions{Publish: a.allow(topic.Info, topic.Lines), Subscribe: a.allow(topic.Alerts)}
		}
		return &server.Permissions{Publish: a.allow(topic.Info, topic.Lines), Subscribe: nothing}
	case RoleGround:
		return &server.Permissions{
			Publish:   a.allow(topic.Control),
			Subscribe: a.allow(topic.Alerts, topic.Status, topic.Model, topic.Quicklook, topic.Reply),
		}
	}
	return &server.Permissions{Publish: nothing, Subscribe: nothing}
}

// toSubject spells a topic as NATS does.
var toSubject = strings.NewReplacer("/", ".", ".", "//", topic.Any, "*")

func (a *Account) allow(kinds ...string) *server.SubjectPermission {
	sensors := a.Sensors
	if len(sensors) == 0 {
		sensors = []string{topic.Any}
	}
	permission := &server.SubjectPermission{}
	for _, sensor := range sensors {
		for _, kind := range kinds {
			permission.Allow = append(permission.Allow, toSubject.Replace(topic.Of(sensor, kind)))
		}
	}
	return permission
}

// An aclCheck disconnects a client that publishes beyond its rights. NATS would
// drop the message and acknowledge it, so that a camera under the wrong account
// lost its flight with no error. The log is the only hook that comes before that.
type aclCheck struct {
	server.Logger
	server *server.Server
}

var violation = regexp.MustCompile(`(?s)^\S+ - mid:(\d+) .*Publish Violation`)

func (b aclCheck) Errorf(format string, args ...any) {
	b.Logger.Errorf(format, args...)
	if match := violation.FindStringSubmatch(fmt.Sprintf(format, args...)); match != nil {
		connection, _ := strconv.ParseUint(match[1], 10, 64)
		_ = b.server.DisconnectClientByID(connection) // fails only if it has gone
	}
}
