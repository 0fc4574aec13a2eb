package e2e

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/swath/swath/internal/base/secret"
	"github.com/swath/swath/internal/mqtt/client"
)

const natsConfigs = "../../configs/nats"

// With SWATH_TEST_NODE set, this binary is a NATS server with that configuration.
func init() {
	path := os.Getenv("SWATH_TEST_NODE")
	if path == "" {
		return
	}
	node := must(server.NewServer(must(server.ProcessConfigFile(path))))
	node.ConfigureLogger()
	node.Start()
	node.WaitForShutdown()
	os.Exit(0)
}

// A cluster is three nodes of the shipped secure-node.conf, with each one's URLs.
type cluster struct {
	nodes              []*process
	mqtt, nats, routes []string
	keys               keyring // with a password for each user
}

// secureNodeKeys returns a keyring that also holds secure-node.conf and its passwords.conf.
func secureNodeKeys(t *testing.T) keyring {
	keys := newKeyring(t)
	var passwords strings.Builder
	for _, user := range []string{"route", "nose", "tail", "belly", "daemon", "ground", "batch"} {
		keys.put(user+".txt", passwordStem+user)
		fmt.Fprintf(&passwords, "%s_PASSWORD: %q\n", strings.ToUpper(user), passwordStem+user)
	}
	keys.put("passwords.conf", passwords.String())
	keys.put("secure-node.conf", string(read(natsConfigs, "secure-node.conf")))
	return keys
}

// startNode takes the addresses for routes, MQTT and NATS, and the URLs of two peers.
func startNode(t *testing.T, config, name string, addresses []string, peer1, peer2 string) *process {
	cmd := exec.Command(must(os.Executable()))
	cmd.Env = append(os.Environ(), "SWATH_TEST_NODE="+config, "SWATH_NODE="+name, fmt.Sprintf("SWATH_STORE=%q", t.TempDir()),
		fmt.Sprintf("SWATH_CLUSTER=%q", addresses[0]), fmt.Sprintf("SWATH_MQTT=%q", addresses[1]), fmt.Sprintf("SWATH_NATS=%q", addresses[2]),
		"SWATH_PEER_1="+peer1, "SWATH_PEER_2="+peer2)
	return startProgram(t, cmd)
}

func startCluster(t *testing.T) cluster {
	t.Helper()
	c := cluster{keys: secureNodeKeys(t)}
	addresses := slices.Collect(slices.Chunk(vacantAddresses(9), 3))
	for _, own := range addresses {
		c.routes = append(c.routes, "nats://route:"+passwordStem+"route@"+own[0])
		c.mqtt = append(c.mqtt, "tcp://"+own[1])
		c.nats = append(c.nats, "nats://"+own[2])
	}
	for i, own := range addresses {
		c.nodes = append(c.nodes, startNode(t, c.keys.path("secure-node.conf"), fmt.Sprint("node", i), own, c.routes[(i+1)%3], c.routes[(i+2)%3]))
	}
	eventually(t, "the cluster's election", func() bool {
		return slices.ContainsFunc(c.nodes, func(n *process) bool { return strings.Contains(n.stderr.String(), "metadata leader") })
	})
	for node := range c.nodes {
		awaitLogin(t, c.login(node, "ground"))
	}
	return c
}

func (c cluster) login(node int, user string) client.Options {
	return client.Options{URLs: c.mqtt[node : node+1], ClientID: client.FreshID("test"), User: user, Password: secret.New(passwordStem + user)}
}

func (c cluster) enter(t *testing.T, options client.Options) *client.Conn {
	conn := must(client.Dial(t.Context(), options))
	t.Cleanup(conn.Close)
	return conn
}

func TestTheClustersAccounts(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for a cluster's elections")
	}
	t.Parallel()
	c := startCluster(t)
	t.Run("strangers are refused", c.refusesStrangers)
	t.Run("users keep to their topics", c.keepsUsersToTheirTopics)
	t.Run("batches have streams of their own", c.keepsBatchesApart)
}

func (c cluster) refusesStrangers(t *testing.T) {
	nameless, mistaken := c.login(0, ""), c.login(0, "nose")
	nameless.Password = secret.Secret{}
	mistaken.Password = secret.New(passwordStem + "tail")
	for _, options := range []client.Options{nameless, mistaken, c.login(0, "stranger"), c.login(0, "batch"), c.login(0, "route")} {
		if _, err := client.Dial(t.Context(), options); !errors.Is(err, client.ErrCredentials) {
			t.Errorf("%q over MQTT: %v", options.User, err)
		}
	}
	for _, user := range []string{"", "stranger", "nose", "daemon", "ground"} {
		if _, err := nats.Connect(c.nats[0], nats.UserInfo(user, passwordStem+user)); !errors.Is(err, nats.ErrAuthorization) {
			t.Errorf("%q on the NATS port: %v", user, err)
		}
	}
	// This is also node.conf, started as the manual says.
	_, peer, _ := strings.Cut(c.routes[0], "@")
	outsider := startNode(t, filepath.Join(natsConfigs, "node.conf"), "outsider", vacantAddresses(3), "nats://"+peer, "nats://route:wrong@"+peer)
	outsider.logged("Listening for MQTT clients")
	outsider.logged("Authorization Violation")
}

func (c cluster) keepsUsersToTheirTopics(t *testing.T) {
	for user, filters := range map[string][]string{
		"nose":   {"swath/nose/alerts", "swath/tail/lines", "#", "$MQTT/sub/#"},
		"belly":  {"swath/+/alerts", "swath/belly/+", "#", "$MQTT/sub/#"},
		"ground": {"swath/nose/lines", "swath/#", "$JS/#"},
		"daemon": {"#", "$JS/#"},
	} {
		conn := c.enter(t, c.login(0, user))
		for _, filter := range filters {
			if conn.SubscribeLossy(t.Context(), filter) == nil {
				t.Errorf("%s may subscribe to %s", user, filter)
			}
		}
	}
	must(0, c.enter(t, c.login(0, "belly")).SubscribeLossy(t.Context(), "swath/belly/alerts"))

	// NATS acknowledges what it drops, so a message that is allowed marks the end of each user's turn.
	var heard syncBuffer
	daemon := c.login(0, "daemon")
	daemon.Receive = func(d client.Delivery) {
		must(fmt.Fprintln(&heard, d.Topic()))
		d.Ack()
	}
	must(0, c.enter(t, daemon).Subscribe(t.Context(), "swath/+/+"))
	want := ""
	for user, topics := range map[string][]string{
		"nose":   {"swath/tail/lines", "swath/nose/alerts", "swath/nose/control", "swath/nose/lines"},
		"ground": {"swath/nose/lines", "swath/nose/status", "swath/nose/control"},
		"daemon": {"swath/nose/lines", "swath/nose/control", "swath/nose/reply"},
	} {
		conn := c.enter(t, c.login(0, user))
		for _, topic := range topics {
			send(t, conn, topic, []byte("{}"))
		}
		want += topics[len(topics)-1] + "\n"
		eventually(t, "the message of "+user, func() bool { return len(heard.String()) >= len(want) })
		if got := heard.String(); got != want {
			t.Fatalf("after %s the daemon has heard %q, want %q", user, got, want)
		}
	}
	c.nodes[0].logged(`Publish Violation.*swath\.tail\.lines`)
}

func (c cluster) keepsBatchesApart(t *testing.T) {
	conn := must(nats.Connect(c.nats[0], nats.UserInfo("batch", passwordStem+"batch")))
	defer conn.Close()
	streams := must(conn.JetStream(nats.MaxWait(patience)))
	must(streams.AddStream(&nats.StreamConfig{Name: "jobs", Replicas: 3, Retention: nats.WorkQueuePolicy}))
	var names []string
	for name := range streams.StreamNames() {
		names = append(names, name)
	}
	if !slices.Equal(names, []string{"jobs"}) {
		t.Errorf("the batch account sees the streams %q", names)
	}
}

func TestTheSecureNodeTakesTLSAndHasNoPasswordOfItsOwn(t *testing.T) {
	t.Parallel()
	keys := secureNodeKeys(t)
	if _, err := server.ProcessConfigFile(filepath.Join(natsConfigs, "secure-node.conf")); err == nil || !strings.Contains(err.Error(), "passwords.conf") {
		t.Errorf("without its passwords: %v", err)
	}
	enable := strings.NewReplacer("# tls", "tls", "/etc/nats/node", keys.path("local"), "/etc/nats/ca", keys.path("ca"))
	config := keys.put("tls.conf", enable.Replace(string(read(natsConfigs, "secure-node.conf"))))
	addresses := vacantAddresses(3)
	node := startNode(t, config, "one", addresses, "nats://"+addresses[0], "nats://"+addresses[0])
	node.logged("Listening for MQTT clients on tls://")
	node.logged("TLS required for client connections")
}
